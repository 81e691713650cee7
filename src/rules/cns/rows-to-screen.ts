// Nearly every trade is acceptable, and a batch's distinct names and dates show which may not be. This only narrows the
// rows that `trades.ts` looks at: each reason for a refusal there needs a line here that finds its rows.

import { MICROS_PER_CENT } from '../../../events/amounts.ts';
import type { NameColumn } from '../../../events/codec/columns.ts';
import { rowsWithCodes } from '../../../events/codec/columns.ts';
import type { TradeColumnSet, TradeColumns } from '../../../events/trade-columns.ts';
import type { Books } from '../../../projections/books.ts';
import type { Unusual } from '../corporate-actions/standing.ts';
import { limitsOf, MAX_UNSETTLED } from '../limits.ts';
import type { Refusal } from '../refusal.ts';
import { notAMember } from '../refusal.ts';
import type { Screening } from '../screening.ts';

const CENTS_PER_MICRO = 1 / MICROS_PER_CENT;

/** Whether the security at an index of the reference may be closed to a trade of that date or an earlier one. */
function mayBeClosed({ reference, corporateActions }: Books, index: number, lastTraded: string): boolean {
  const { successor, splitOn, merger, conversions } = corporateActions.at(index) ?? {};
  const { maturity } = reference.securityAt(index);
  const ending = successor ?? splitOn ?? merger ?? conversions?.find((each) => each.merger);
  return ending !== undefined || (maturity !== undefined && maturity <= lastTraded);
}

/** A bound on the batch's shares and on its cents, or infinity if a trade is over a limit of its own. */
function roughSizeOf({ quantity, priceMicros }: TradeColumnSet, mostShares: number, mostMicros: number): number {
  let size = 0;
  for (let row = 0; row < quantity.length; row++) {
    if (quantity[row] > mostShares || priceMicros[row] > mostMicros) return Infinity;
    size += quantity[row] * (1 + priceMicros[row] * CENTS_PER_MICRO);
  }
  return size;
}

/** Whether no trade of the batch can be over a limit, alone or with all that are unsettled. It leaves room for rounding. */
function isWellWithinLimits(books: Books, { columns }: TradeColumns): boolean {
  const [limits, { unsettled }] = [limitsOf(books), books.trades];
  const given = columns.moneyCents?.reduce((total, each) => total + each + 1, 0) ?? 0;
  const size = 2 * (roughSizeOf(columns, limits.quantity, limits.priceMicros) + given);
  return size <= limits.cents && unsettled.quantity + unsettled.cents + size <= MAX_UNSETTLED;
}

/** The rows that may be refused or repeated, in order. */
export function rowsToScreen(
  books: Books,
  batch: TradeColumns,
  unusual: readonly Unusual[],
  { possibleDuplicates }: Screening,
  refusalOfDates: (row: number) => Refusal | undefined,
): Iterable<number> {
  const { cusip, buyer, seller, tradeDate, settlementDate, quantity, special } = batch.columns;
  if (!isWellWithinLimits(books, batch)) return quantity.keys();

  const lastTraded = tradeDate.names.toSorted().at(-1) ?? '';
  const closed = unusual.filter(({ index }) => index < 0 || mayBeClosed(books, index, lastTraded));
  const barred = ({ names }: NameColumn) => names.flatMap((name, code) => (notAMember(books, name) ? code : []));
  const rows = [
    ...possibleDuplicates,
    ...rowsWithCodes(
      cusip,
      closed.map(({ code }) => code),
    ),
    ...rowsWithCodes(buyer, barred(buyer)),
    ...rowsWithCodes(seller, barred(seller)),
  ];
  const areAlike = tradeDate.names.length === 1 && settlementDate.names.length === 1 && !special;
  if (!areAlike || refusalOfDates(0))
    for (let row = 0; row < batch.length; row++) if (special?.[row] === 1 || refusalOfDates(row)) rows.push(row);
  return new Set(Uint32Array.from(rows).sort());
}
