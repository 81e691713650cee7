// The yardstick: a Fastify route that does nothing but group-commit each body to SQLite.

import Fastify from 'fastify';
import { openDatabase } from '../dist/src/log/stores/sqlite/binding.js';

const db = openDatabase(process.argv[2]);
db.exec(
  'PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE bodies (position INTEGER PRIMARY KEY, body TEXT)',
);
const insert = db.prepare('INSERT INTO bodies (body) VALUES (?)');
const write = db.transaction((group) => group.map(({ body }) => insert.run(JSON.stringify(body)).lastInsertRowid));
const waiting = [];

function commit() {
  const group = waiting.splice(0);
  for (const [index, position] of write(group).entries()) group[index].resolve({ position });
}

const app = Fastify();
app.post(
  '/v1/submissions',
  ({ body }) => new Promise((resolve) => waiting.push({ body, resolve }) === 1 && setImmediate(commit)),
);
console.log(await app.listen({ host: '127.0.0.1', port: 0 }));
