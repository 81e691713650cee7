// With every threshold as low as it goes, random histories take the fast paths that a market's volume would.
import { expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { scratch } from '../support/places.ts';
import { historyOf } from './simulation/history.ts';

const { path, file } = scratch();
const seeds = Array.from({ length: Number(process.env.NOVATE_RUNS || 2) }, (_, place) => place + 1);

const NEVER = { threads: 1, gridFromRows: Infinity, snapshotFromRows: Infinity };
const ALWAYS = {
  threads: 3,
  threadsFromBytes: 1,
  chunkBytes: 512,
  gridFromRows: 1,
  nettingThreadFromRows: 6,
  snapshotFromRows: 1,
};

/** Each file goes to a program of its own, which has to open the books again. */
async function submitted(files, tuning) {
  const [log, used] = [path(), new Set()];
  let end;
  for (const each of files) {
    const novate = await Novate.open(log, { tuning: { ...tuning, onUse: (name) => used.add(name) } });
    await novate.submitFile(each);
    end = await novate.log.tipAt(await novate.position());
    await novate.close();
  }
  return { end, used: [...used].sort() };
}

test.each(seeds)('history %i gives the same log with every accelerator as with none', async (seed) => {
  const lines = historyOf(seed).map(({ submission }) => JSON.stringify(submission));
  const third = Math.ceil(lines.length / 3);
  const files = [0, 1, 2].map((part) => file('part.jsonl', lines.slice(part * third, (part + 1) * third).join('\n')));
  const [plain, fast] = [await submitted(files, NEVER), await submitted(files, ALWAYS)];
  expect(plain.used).toEqual([]);
  expect(fast).toEqual({
    end: plain.end,
    used: ['intraday snapshot', 'netting grid', 'netting thread', 'tokenizer threads'],
  });
});
