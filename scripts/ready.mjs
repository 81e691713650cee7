// Lets `npm start` and `npm test` work in a fresh clone.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// npm writes this file last, so an interrupted install is run again.
const installed = existsSync('node_modules/.package-lock.json') && existsSync('node_modules/typescript');

if (installed) {
  await import('./build.mjs');
} else {
  console.error('Installing and building. SQLite compiles for a few minutes where no prebuilt binary can be had.');
  execSync('npm ci --include=dev', { stdio: 'inherit' });
}
