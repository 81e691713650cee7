// Jest would load the product anew into each suite's sandbox, and run it from cold. With this transformer a worker
// loads it once, outside, and a module in a sandbox only passes on that copy's exports.
import { createHash } from 'node:crypto';
import { findSourceMap, register } from 'node:module';
import { pathToFileURL } from 'node:url';

let isRegistered = false;

export function importOutside(path) {
  if (!isRegistered) register('./typescript.js', import.meta.url);
  isRegistered = true;
  process.setSourceMapsEnabled(true);
  return import(pathToFileURL(path));
}

/** Jest traces a stack back to its source only for what it has transformed itself. */
export const traced = (stack) =>
  stack.replace(/file:\/+(\/\S+\.ts):(\d+):(\d+)/g, (place, path, line, column) => {
    const origin = findSourceMap(`file://${path}`)?.findOrigin(Number(line), Number(column));
    return origin?.lineNumber ? `${path}:${origin.lineNumber}:${origin.columnNumber}` : place;
  });

async function codeFor(path) {
  const names = Object.keys(await importOutside(path));
  return `export const { ${names} } = await importOutside(${JSON.stringify(path)});`;
}

export default {
  processAsync: async (_source, path) => ({ code: await codeFor(path) }),
  getCacheKeyAsync: async (_source, path) =>
    createHash('sha256')
      .update(await codeFor(path))
      .digest('hex'),
};
