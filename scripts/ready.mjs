// Lets `npm start` and `npm test` work in a fresh clone.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// npm writes this file last, so an interrupted install is run again.
const installed = existsSync('node_modules/.package-lock.json') && existsSync('node_modules/typescript');

/** An install whose scripts were blocked looks finished, but has no SQLite. So has one made for another Node. */
async function hasSqlite() {
  try {
    const { openDatabase } = await import('../dist/src/log/stores/sqlite/binding.js');
    openDatabase(':memory:').close();
    return true;
  } catch {
    return false;
  }
}

if (installed) {
  await import('./build.mjs');
} else {
  console.error('Installing and building. SQLite compiles for a few minutes where no prebuilt binary can be had.');
  execSync('npm ci --include=dev', { stdio: 'inherit' });
}

if (!(await hasSqlite())) {
  console.error("Building SQLite's binding, which the install left out.");
  execSync('npm rebuild better-sqlite3 --ignore-scripts=false', { stdio: 'inherit' });
}
