import { cutToNewShares, type Ratio, together } from '../events/amounts.ts';
import { nameAt, nameColumn } from '../events/codec/columns.ts';
import { NO_MONEY, TradeColumns } from '../events/trade-columns.ts';
import type { EventOf } from '../events/vocabulary.ts';
import { convertedPrice } from './prices.ts';
import { pricedPer, type Reference } from './reference.ts';
import { contractCents } from './trade-amounts.ts';

type Accepted = EventOf<'TradesAccepted'>;

/** By row, the conversions that an accepted trade was made before, as one ratio, and any CUSIP that it goes on under. */
export function splitRows({ length, columns }: TradeColumns, { splits, skipped }: Accepted) {
  const ratios = new Map<number, Ratio & { newCusip?: string }>();
  if (!splits) return ratios;
  const splitsIn = columns.cusip.names.map((cusip) => splits.filter((split) => split.cusip === cusip));
  const left = new Set(skipped);
  for (let row = 0; row < length; row++) {
    const since = splitsIn[columns.cusip.codes[row]].filter(
      ({ effective }) => nameAt(columns.tradeDate, row) < effective,
    );
    if (since.length > 0 && !left.has(row))
      ratios.set(row, { ...together(since), newCusip: since.findLast(({ newCusip }) => newCusip)?.newCusip });
  }
  return ratios;
}

/** A batch as its outcome has it booked: in today's shares at the original money, and trade for trade as special. */
export function asBooked(reference: Reference, batch: TradeColumns, accepted: Accepted): TradeColumns {
  if (!accepted.splits && !accepted.tradeForTrade) return batch;
  const { length, columns } = batch;
  const [quantity, priceMicros] = [columns.quantity.slice(), columns.priceMicros.slice()];
  const moneyCents = columns.moneyCents?.slice() ?? new Float64Array(length).fill(NO_MONEY);
  const special = columns.special?.slice() ?? new Float64Array(length);
  for (const row of accepted.tradeForTrade ?? []) special[row] = 1;
  const converted = splitRows(batch, accepted);
  for (const [row, ratio] of converted) {
    moneyCents[row] = contractCents(batch, row, pricedPer(reference.security(nameAt(columns.cusip, row))));
    quantity[row] = cutToNewShares(quantity[row], ratio);
    priceMicros[row] = convertedPrice(priceMicros[row], ratio);
  }
  const cusip = accepted.splits?.some(({ newCusip }) => newCusip)
    ? nameColumn(Array.from({ length }, (_, row) => converted.get(row)?.newCusip ?? nameAt(columns.cusip, row)))
    : columns.cusip;
  return new TradeColumns({ ...columns, cusip, quantity, priceMicros, moneyCents, special });
}
