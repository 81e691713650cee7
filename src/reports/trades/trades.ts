import type { Part } from '../blocks.ts';
import { columnsOf, type Query, type Report } from '../report.ts';
import { blockOfBatch } from './batch-block.ts';
import { batchesIn } from './batches.ts';
import { Inquiry } from './inquiry.ts';
import { Listings } from './listings.ts';
import { TradeSources } from './sources.ts';

async function* partsOf(query: Query, sources: TradeSources): AsyncGenerator<Part> {
  const { view, days, filter } = query;
  const firstDay = days.date ?? (filter.tradeId === undefined ? view.books.day.latest?.date : undefined) ?? '';
  await sources.advance(view, firstDay);
  const inquiry = new Inquiry(query, sources.fates, sources.reversals, firstDay);
  const ranges = await sources.rangesFor(view, firstDay);
  const listings = await Listings.from(view, ranges[0].after);
  for (const range of ranges) {
    for await (const batch of batchesIn(view.log, range)) {
      const block = blockOfBatch(inquiry, listings, batch);
      if (block) yield block;
    }
  }
  yield [...inquiry.rowsOf(sources.entries)];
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
    return partsOf(query, query.carried(TradeSources));
  },
};
