import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('.', import.meta.url)).replace(/[$()*+.?[\]^{|}]/g, '\\$&');

// Every start of Node would read these certificates, and no test leaves this machine.
delete process.env.NODE_EXTRA_CA_CERTS;

// Jest can measure coverage only within its sandbox.
const outside = process.argv.includes('--coverage')
  ? {}
  : { [`^${root}(events/|projections/|src/|test/support/command).*\\.ts$`]: './test/jest/from-outside.js' };

export default {
  roots: ['test'],
  testMatch: ['**/*.test.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  testEnvironment: './test/jest/environment.js',
  testSequencer: './test/jest/sequencer.js',
  transform: { ...outside, '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  reporters: ['default', './test/jest/skips.js'],
  testTimeout: 120_000,
  maxWorkers: 2,
  // After a whole run a worker has much memory to give back.
  workerGracefulExitTimeout: 5000,
};
