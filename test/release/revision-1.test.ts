// The files in revision-1/ were written by the first release, and are never made again. Its logs reach every rule that
// has since been superseded. Each case also holds the hash at which that release arrived after further days.
import { expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { firstReleaseLogs } from '../support/editions.ts';
import { scratch } from '../support/places.ts';

const { file } = scratch();

test.each(firstReleaseLogs())('$name replays, and goes on as it would have', async (kept) => {
  const novate = await Novate.open(file('log.db', kept.log));
  const [date, seal] = Object.entries(kept.seals).at(-1);
  expect(await novate.replay(date, { seal, fromStart: true })).toMatchObject({ verified: true, seal });

  if (kept.further.length > 0) await novate.submit(kept.further);
  await novate.settle(kept.through, { seed: 'further' });
  expect((await novate.log.tipAt(await novate.position())).hash).toBe(kept.hash);
  await novate.close();
});
