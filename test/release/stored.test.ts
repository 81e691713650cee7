// The files in format-1/ stand for users' logs: they are never made again.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import { eventSchemas } from '../../events/vocabulary.ts';
import { Novate } from '../../src/index.ts';
import { collect } from '../support/house.ts';
import { scratch } from '../support/places.ts';

const { file } = scratch();
const stored = (name) => readFileSync(`test/release/format-1/${name}`);
const open = (name) => Novate.open(file(name, gunzipSync(stored(`${name}.gz`))));
const seals = Object.entries(JSON.parse(stored('seals.json').toString()));

describe('format 1', () => {
  test('a log opens whole, and holds every type of event', async () => {
    const novate = await open('log.db');
    const events = await collect(novate.events());
    const published = gunzipSync(stored('events.jsonl.gz')).toString().trim().split('\n');
    expect(events).toMatchObject(published.map((line) => JSON.parse(line)));
    expect(new Set(events.map(({ type }) => type))).toEqual(new Set(eventSchemas.map(({ shape }) => shape.type.value)));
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

  test("a day's export replays alone, ties to the day before, and reports what the log does", async () => {
    const [day, whole] = [await open('day.novate'), await open('log.db')];
    const [[, previousSeal], [date, seal]] = seals.slice(4);
    expect(await day.replay(date, { seal })).toMatchObject({ verified: true, previousSeal });
    const { rows } = await whole.report('positions', { date });
    expect(rows.length).toBeGreaterThan(0);
    expect((await day.report('positions', { date })).rows).toEqual(rows);
    await Promise.all([day.close(), whole.close()]);
  });
});
