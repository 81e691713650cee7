import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { MemoryStore } from '../../src/log/stores/memory-store.ts';
import { openDatabase } from '../../src/log/stores/sqlite/binding.ts';
import { SqliteStore } from '../../src/log/stores/sqlite/sqlite-store.ts';
import { House } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { storeContract } from './store-contract.ts';

const { folder, path, file } = scratch();

storeContract('SQLite', () => {
  const location = path();
  return () => new SqliteStore(location);
});

storeContract('memory', () => {
  const store = new MemoryStore();
  return () => store;
});

async function smallLog() {
  const location = path();
  await (await House.open(location)).novate.close();
  return location;
}

function withSql(location, sql) {
  const db = openDatabase(location);
  try {
    db.exec(sql);
  } finally {
    db.close();
  }
  return location;
}

test.each([
  { what: 'a text file', make: () => file('trades.csv', 'member,name\n'), message: 'is not a Novate log' },
  {
    what: "another program's database",
    make: () => withSql(path(), 'CREATE TABLE events (x)'),
    message: 'is not a Novate log',
  },
  {
    what: 'a log in a newer format',
    make: async () => withSql(await smallLog(), 'PRAGMA user_version = 4'),
    message: 'format 4, which is newer',
  },
])('$what is left untouched', async ({ make, message }) => {
  const location = await make();
  const state = () => [
    readFileSync(location).toString('hex'),
    readdirSync(folder).filter((name) => name.startsWith(basename(location))),
  ];
  const before = state();
  await expect(Novate.open(location)).rejects.toThrow(message);
  expect(state()).toEqual(before);
});

test('an empty file is a new log', async () => {
  const house = await House.open(file('empty.db', ''));
  expect((await house.events())[0]).toMatchObject({ position: 1, type: 'RulebookEdition' });
  await house.novate.close();
});

test('opening a log that is not there creates nothing', async () => {
  const location = path();
  const novate = await Novate.open(location);
  expect((await novate.report('positions')).rows).toEqual([]);
  await novate.close();
  expect(readdirSync(folder).filter((name) => name.startsWith(basename(location)))).toEqual([]);
});

test('at rest the log is one file, which refuses updates and deletes', async () => {
  const location = await smallLog();
  expect(existsSync(`${location}-wal`)).toBe(false);
  for (const sql of ["UPDATE events SET type = 'x'", 'DELETE FROM events'])
    expect(() => withSql(location, sql)).toThrow('append-only');
});
