import type { Part } from '../blocks.ts';
import { columnsOf, type Query, type Report } from '../report.ts';
import { blockOfBatch } from './batch-block.ts';
import { batchesIn, stretchesFor } from './batches.ts';
import { entriesIn, reversalsIn } from './entries.ts';
import { Fates } from './fates.ts';
import { Inquiry } from './inquiry.ts';
import { Listings } from './listings.ts';

async function* partsOf(query: Query): AsyncGenerator<Part> {
  const { view } = query;
  const inquiry = new Inquiry(query, await Fates.of(view), await reversalsIn(view));
  const stretches = await stretchesFor(view, inquiry.firstDay, inquiry.reversedDates);
  const listings = await Listings.from(view, stretches[0].after);
  for (const stretch of stretches) {
    for await (const batch of batchesIn(view.log, stretch)) {
      const block = blockOfBatch(inquiry, listings, batch);
      if (block) yield block;
    }
  }
  for await (const entries of entriesIn(view)) yield [...inquiry.rowsOf(entries)];
  yield inquiry.lastRows();
}

export const trades: Report = {
  description:
    'Single trades: those due on a date, or else those of the latest day and all still to come. ' +
    'The pending and the netted add up to trade-summary.',
  columns: columnsOf({
    tradeId: 'text',
    tradeDate: 'date',
    settlementDate: 'date',
    cusip: 'text',
    buyer: 'text',
    seller: 'text',
    quantity: 'integer',
    price: 'price',
    money: 'amount',
    status: 'text',
    kind: 'text',
    joined: 'date',
    controlNumber: 'text',
    code: 'text',
    tradedAs: 'text',
    position: 'integer',
    row: 'integer',
    file: 'text',
    by: 'text',
  }),
  filters: ['member', 'cusip', 'tradeId'],
  looksAhead: true,
  async parts(query) {
    if (query.view.log.first > 0)
      query.notes.push(
        "This is one day's export: earlier trades are there only as each member's net, brought forward.",
      );
    return partsOf(query);
  },
};
