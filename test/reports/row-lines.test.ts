import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { TradeColumns } from '../../events/trade-columns.ts';
import { rowLinesOf } from '../../src/feed/row-lines.ts';
import { select } from '../../src/feed/selection.ts';
import { safeJson } from '../../src/reports/cells.ts';

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const text = fc.oneof(
  fc.uuid(),
  fc.stringMatching(/^T\d{1,12}$/),
  fc.string({ minLength: 1, unit: fc.constantFrom('a', '"', '\\', 'é', '😀', '\u202e', '\u007f', ' ') }),
);
const round = fc.tuple(fc.nat(999), fc.nat(12)).map(([digits, zeros]) => digits * 10 ** zeros);
const size = fc.oneof(fc.nat(), fc.maxSafeNat(), round);
const signed = fc.tuple(size, fc.boolean()).map(([value, isNegative]) => (isNegative ? 0 - value : value));
const rows = (fields) => fc.array(fc.record(fields, { noNullPrototype: true }), { minLength: 1 });

const trades = rows({
  ...{ id: maybe(text), tradeId: text, tradeDate: text, cusip: text, buyer: text, seller: text },
  ...{ quantity: size, priceMicros: size, settlementDate: maybe(text), moneyCents: maybe(size), special: fc.boolean() },
}).map((each) => ({ type: 'TradeBatch', rows: TradeColumns.of(each) }));
const postings = fc.record({
  type: fc.constant('MoneyPosted'),
  reason: text,
  rows: rows({ member: text, amountCents: signed }),
});
const movements = rows({ id: maybe(text), member: text, cusip: text, quantity: signed, qualified: fc.boolean() }).map(
  (each) => ({ type: 'DepositoryMovementBatch', rows: each }),
);

test("a batch's lines are the JSON of its rows, whatever their text and however large their numbers", () => {
  const recorded = fc.record({
    position: fc.nat(),
    event: fc.oneof(trades, postings, movements),
    origin: maybe(fc.record({ by: text })),
  });
  fc.assert(
    fc.property(recorded, (each) => {
      const expected = select(each, undefined, undefined, true).map((event) => `${safeJson(event)}\n`);
      expect(Buffer.concat([...rowLinesOf(each, each.event.rows)]).toString()).toBe(expected.join(''));
    }),
    { seed: 3, numRuns: 300 },
  );
});
