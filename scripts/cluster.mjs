// Runs test/esdb/server.test.ts against three nodes of an installed EventStoreDB, on loopback.
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';

const [path, ...flags] = process.argv.slice(2);
const env = { ...process.env, EVENTSTORE_TELEMETRY_OPTOUT: 'true', NOVATE_TEST_ESDB_SERVER: path && resolve(path) };
const version = path && spawnSync(resolve(path), ['--version'], { encoding: 'utf8', env, timeout: 60_000 }).stdout;
const named = version?.match(/^.*(EventStore|Kurrent).*$/m)?.[0];
if (!named) {
  console.error(`${path ? `${path} is no EventStoreDB server` : 'No server was named'}, so nothing was run.`);
  console.error('Usage: npm run test:cluster -- /usr/bin/eventstored');
  process.exit(2);
}

console.error(named);
const jest = [
  '--experimental-vm-modules',
  '--no-warnings',
  'node_modules/jest/bin/jest.js',
  '--runInBand',
  '--verbose',
];
const { status } = spawnSync(process.execPath, [...jest, 'test/esdb/server', ...flags], { stdio: 'inherit', env });
process.exit(status ?? 1);
