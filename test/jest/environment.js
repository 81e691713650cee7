// Jest's environment for Node, without three costs that together doubled the time of a whole run.
import { AsyncLocalStorage } from 'node:async_hooks';
import { runInContext, runInNewContext } from 'node:vm';
import { TestEnvironment } from 'jest-environment-node';
import { importOutside, traced } from './from-outside.js';

const BUILT_INS = runInNewContext('Object.getOwnPropertyNames(globalThis)').filter(
  (name) => /^[A-Z]/.test(name) && !['NaN', 'Infinity'].includes(name),
);

// Jest makes a storage for each suite and never disables it, and every later promise pays for them all.
const storages = new Set();
const { run } = AsyncLocalStorage.prototype;
AsyncLocalStorage.prototype.run = function (...args) {
  storages.add(this);
  return run.apply(this, args);
};

export default class extends TestEnvironment {
  variables = { ...process.env };

  async setup() {
    // In a sandbox each use of a global calls into Node, unless a constant of that name is found first.
    runInContext(`const { ${BUILT_INS} } = globalThis`, this.context);

    // The product runs outside the sandbox, and must see the variables that a suite sets.
    this.global.importOutside = importOutside;
    this.global.process.env = process.env;
    const { prepareStackTrace } = Error;
    Error.prepareStackTrace = (...args) => traced(prepareStackTrace(...args));
  }

  async teardown() {
    for (const storage of storages) storage.disable();
    storages.clear();

    this.global.process.env = {};
    for (const name of Object.keys(process.env)) if (!(name in this.variables)) delete process.env[name];
    Object.assign(process.env, this.variables);
    await super.teardown();
  }
}
