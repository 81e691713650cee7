// Jest would load the product anew into each suite's sandbox, and run it from cold. With this transformer a worker
// loads it once, outside, and a module in a sandbox only passes on that copy's exports.
import { createHash } from 'node:crypto';
import { register } from 'node:module';
import { pathToFileURL } from 'node:url';

let isRegistered = false;

export function importOutside(path) {
  if (!isRegistered) register('./typescript.js', import.meta.url);
  isRegistered = true;
  process.setSourceMapsEnabled(true);
  return import(pathToFileURL(path));
}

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
