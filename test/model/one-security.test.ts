// The short ways to one security's answer give what the whole books give. NOVATE_RUNS=40 runs more.
import { expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { foldTo } from '../../src/log/history.ts';
import { eventsAbout } from '../../src/reports/one-security.ts';
import { View } from '../../src/reports/view.ts';
import { cycleTerms, planCycle } from '../../src/rules/cns/cycle-plan.ts';
import { collect } from '../support/house.ts';
import { historyOf } from './simulation/history.ts';

const seeds = Array.from({ length: Number(process.env.NOVATE_RUNS || 2) }, (_, place) => place + 1);

async function logOf(seed) {
  const novate = await Novate.open(':memory:');
  await novate.submit(historyOf(seed).map(({ submission }) => submission));
  return novate;
}

test.each(seeds)("each security's cycles and statements in history %i", async (seed) => {
  const novate = await logOf(seed);
  for (const { date } of (await novate.report('days')).rows) {
    const view = await View.at(novate.log, { date });
    const statements = await Promise.all(
      ['trade-summary', 'accounting-summary', 'activity'].map((name) => novate.report(name, { date })),
    );
    for (const cusip of view.books.reference.cusips.names) {
      for (const { name, rows } of statements)
        expect((await novate.report(name, { date, cusip })).rows).toEqual(rows.filter((row) => row.cusip === cusip));
      const [alone, whole] = [await view.openingBooks(), await view.openingBooks()];
      for await (const recorded of eventsAbout(novate.log, alone, cusip, { through: view.position })) {
        alone.applyAlone(recorded);
        if (recorded.event.type !== 'RunCycle' || !alone.day.open || !alone.reference.cusips.has(cusip)) continue;
        await foldTo(novate.log, whole, recorded.position);
        const [short, long] = [alone, whole].map((books) =>
          planCycle(books, cusip, cycleTerms(books, recorded.event.cycle), true),
        );
        expect(short).toEqual(long);
      }
    }
  }
});

test('the lines of the stream are the JSON of its events', async () => {
  const novate = await logOf(1);
  await novate.submitFile('examples/trades.csv');
  const lines = (await collect(novate.feedItems({ rows: true }))).flatMap((delivery) => [...(delivery?.lines() ?? [])]);
  expect(Buffer.concat(lines).toString().trimEnd().split('\n')).toEqual(
    (await collect(novate.events({ rows: true }))).map((event) => JSON.stringify(event)),
  );
});
