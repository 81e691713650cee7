import { randomBytes } from 'node:crypto';
import { afterEach, describe, expect, test } from '@jest/globals';
import { MAX_APPEND_BYTES, PositionConflict } from '../../src/log/stores/store.ts';
import { collect } from '../support/house.ts';

export const record = (position, more = {}) => ({
  position,
  type: 'Member',
  origin: '',
  endsCommit: true,
  hash: randomBytes(32).toString('hex'),
  body: Uint8Array.of(position % 256, 0, 255),
  ...more,
});

const records = (from, count, more) => Array.from({ length: count }, (_, index) => record(from + index, more));
export const comparable = (list) => list.map((each) => ({ ...each, body: Buffer.from(each.body).toString('hex') }));

/** What every store must do. `newLog` gives a function that opens the same new log each time it is called. */
export function storeContract(name, newLog) {
  describe(`the ${name} store`, () => {
    const opened = [];
    async function fresh() {
      const openAgain = await newLog();
      const open = async () => opened[opened.push(await openAgain()) - 1];
      return { store: await open(), open };
    }
    afterEach(() => Promise.all(opened.splice(0).map((store) => store.close())));
    const read = async (store, after = 0, through = 1e6) => comparable(await collect(store.read({ after, through })));

    test('starts empty', async () => {
      const { store } = await fresh();
      expect(await store.head()).toEqual({ written: 0, committed: 0 });
      expect(await read(store)).toEqual([]);
    });

    test('gives back every field, to another connection too', async () => {
      const { store, open } = await fresh();
      const written = [
        record(1, { origin: '{"by":"Zoë"}', endsCommit: false }),
        record(2, { type: 'DaySealed', body: randomBytes(300) }),
      ];
      await store.append(written);
      expect(await read(await open())).toEqual(comparable(written));
    });

    test('reads a range', async () => {
      const { store } = await fresh();
      await store.append(records(1, 9));
      const positions = async (...range) => (await read(store, ...range)).map(({ position }) => position);
      expect(await positions(2, 5)).toEqual([3, 4, 5]);
      expect(await positions(9, 20)).toEqual([]);
    });

    test('counts as committed only what ends a commit', async () => {
      const { store } = await fresh();
      await store.append(records(1, 2, { endsCommit: false }));
      expect(await store.head()).toEqual({ written: 2, committed: 0 });
      await store.append([record(3), ...records(4, 300, { endsCommit: false })]);
      expect(await store.head()).toEqual({ written: 303, committed: 3 });
    });

    test.each([
      { what: 'a position that is taken', from: 2 },
      { what: 'a gap', from: 4 },
      { what: 'a second start', from: 1 },
    ])('refuses $what, and writes none of the append', async ({ from }) => {
      const { store } = await fresh();
      const written = records(1, 2);
      await store.append(written);
      await expect(store.append(records(from, 3))).rejects.toBeInstanceOf(PositionConflict);
      expect(await read(store)).toEqual(comparable(written));
    });

    test('lets one of two writers have a position', async () => {
      const { store, open } = await fresh();
      await store.append([record(1)]);
      const other = await open();
      const results = await Promise.allSettled([store.append(records(2, 2)), other.append(records(2, 2))]);
      expect(results.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
      expect((await store.head()).written).toBe(3);
    });

    test('takes an append of nearly 1 MiB, and refuses a larger one', async () => {
      const { store } = await fresh();
      await store.append([record(1, { body: randomBytes(1_000_000) })]);
      await expect(store.append([record(2, { body: new Uint8Array(MAX_APPEND_BYTES) })])).rejects.toThrow(
        'must stay under',
      );
      expect((await store.head()).written).toBe(1);
    });

    test('reads more than a page, while it is written to, and can be left early', async () => {
      const { store } = await fresh();
      for (let from = 1; from < 6000; from += 1500) await store.append(records(from, 1500));
      let last = 0;
      for await (const { position } of store.read({ after: 0, through: 6000 })) {
        if (position !== ++last) break;
        if (position === 10) await store.append([record(6001)]);
      }
      expect(last).toBe(6000);
      for await (const _ of store.read({ after: 0, through: 6000 })) break;
      expect((await store.head()).written).toBe(6001);
    });
  });
}
