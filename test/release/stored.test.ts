// The files in format-1/ stand for users' logs: they are never made again.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import { z } from 'zod';
import { unpublish } from '../../events/published.ts';
import { eventSchemas } from '../../events/vocabulary.ts';
import { Novate } from '../../src/index.ts';
import { collect } from '../support/house.ts';
import { scratch } from '../support/places.ts';

const { file } = scratch();
const stored = (name) => readFileSync(`test/release/format-1/${name}`);
const open = (name) => Novate.open(file(name, gunzipSync(stored(`${name}.gz`))));
const seals = Object.entries(JSON.parse(stored('seals.json').toString()));
const published = () =>
  gunzipSync(stored('events.jsonl.gz'))
    .toString()
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const EVERY_TYPE = new Set(published().map(({ type }) => type));

describe('format 1', () => {
  test('a log opens whole', async () => {
    const novate = await open('log.db');
    const events = await collect(novate.events());
    expect(events).toMatchObject(published());

    await novate.close();
  });

  test('each of its days replays to the seal that was kept', async () => {
    const novate = await open('log.db');
    for (const [date, seal] of seals)
      expect(await novate.replay(date, { seal })).toMatchObject({ verified: true, seal });
    const [date, seal] = seals.at(-1);
    expect(await novate.replay(date, { seal, fromStart: true })).toMatchObject({ verified: true, from: 1 });
    await novate.close();
  });

  // No one day can hold every type: the rulebook is adopted on the first, and a buy-in takes days to expire.
  test("each day's export replays alone, ties to the day before, and reports what the log does", async () => {
    const whole = await open('log.db');
    const types = new Set();
    for (const [index, [date, seal]] of seals.entries()) {
      const day = await open(`${date}.novate`);
      const previousSeal = index === 0 ? null : seals[index - 1][1];
      expect(await day.replay(date, { seal })).toMatchObject({ verified: true, previousSeal });
      const { rows } = await whole.report('money', { date });
      expect(rows.length).toBeGreaterThan(0);
      expect((await day.report('money', { date })).rows).toEqual(rows);
      const { rows: positions } = await whole.report('positions', { date });
      expect(positions.length).toBeGreaterThan(0);
      expect((await day.report('positions', { date })).rows).toEqual(positions);
      for (const { type } of await collect(day.events())) types.add(type);
      await day.close();
    }
    expect(types).toEqual(EVERY_TYPE);
    await whole.close();
  });

  test('a schema reads an event alike before and after it is compiled', () => {
    const schemas = new Map(eventSchemas.map((schema) => [schema.shape.type.value, [schema, z.compile(schema)]]));
    for (const { event } of published().map(unpublish)) {
      const [plain, compiled] = schemas.get(event.type);
      expect(compiled.parse(event)).toStrictEqual(plain.parse(event));
    }
  });
});
