// Lets Node itself import TypeScript.
import { fileURLToPath } from 'node:url';
import { transformFileSync } from '@swc/core';

const OPTIONS = { jsc: { target: 'es2022' }, sourceMaps: 'inline', inlineSourcesContent: false, swcrc: false };

export function load(url, context, next) {
  if (!url.endsWith('.ts')) return next(url, context);
  return { format: 'module', source: transformFileSync(fileURLToPath(url), OPTIONS).code, shortCircuit: true };
}
