// What became of each trade of a batch. Whatever depends on its dates and security alone is worked out once.

import { cutToNewShares } from '../../../events/amounts.ts';
import { nameAt } from '../../../events/codec/columns.ts';
import { idAt } from '../../../events/codec/ids.ts';
import { joinsAtOnce } from '../../../events/implied.ts';
import { perDates } from '../../../events/trade-columns.ts';
import { RecordedTrades } from '../../engine/findings/recorded-trades.ts';
import { calendarOf } from '../../rules/calendar/calendar.ts';
import { regularWay } from '../../rules/rulebook/in-force.ts';
import type { RecordedBatch } from './batches.ts';
import { type Inquiry, stateOf, type TradeState } from './inquiry.ts';
import type { ListingTerms } from './listings.ts';

function once<Key, Value>(known: Map<Key, Value>, key: Key, make: () => Value): Value {
  const value = known.get(key) ?? make();
  known.set(key, value);
  return value;
}

/** `terms` are by the codes of the batch's securities, and have those of every row that will be asked about. */
export function statesIn(
  inquiry: Inquiry,
  batch: RecordedBatch,
  terms: readonly (ListingTerms | undefined)[],
): (row: number) => TradeState {
  const { position, trades, accepted } = batch;
  const { tradeId, cusip, quantity, special } = trades.columns;
  const { fates } = inquiry;
  const { books } = inquiry.query.view;
  const recorded = accepted && new RecordedTrades(trades, accepted, batch.entered);
  const apart = new Set(accepted?.tradeForTrade);
  const splits = recorded?.conversions;
  const verdicts = new Map(
    batch.verdicts.flatMap((verdict) => Array.from(verdict.batchRows ?? quantity.keys(), (row) => [row, verdict])),
  );
  const held = new Set(accepted?.held);
  const isOrdinary = terms.map(
    (each, code) => each?.cnsEligible && !held.has(cusip.names[code]) && fates.isOrdinary(cusip.names[code]),
  );

  const datesAt = perDates(trades, (traded, named) => {
    const due =
      named ||
      accepted?.regularWay.find(({ tradeDate }) => tradeDate === traded)?.settlementDate ||
      (calendarOf(books).isTradingDay(traded) ? regularWay(books, traded) : undefined);
    const listed = { settlementDate: due, day: fates.dayOf(position, due) };
    const known: { ordinary?: TradeState } = {};
    return { listed, known, others: new Map<unknown, TradeState>(), reversals: inquiry.reversalsOf(traded) };
  });

  function entryAt(row: number) {
    const settlementDate = datesAt(row).listed.settlementDate ?? '';
    // Under a CUSIP that had ended it was booked in the new one, and outside CNS it would have become an item.
    const { newCusip } = (splits?.size && splits.get(row)) || {};
    const cnsEligible = newCusip !== undefined || terms[cusip.codes[row]]?.cnsEligible === true;
    const security = { cusip: newCusip ?? nameAt(cusip, row), cnsEligible };
    const joined = accepted && joinsAtOnce(accepted, settlementDate, security);
    return { cusip: security.cusip, settlementDate, position, joined };
  }

  function followed(row: number): TradeState {
    const entry = entryAt(row);
    return stateOf(fates.of(entry), { ...entry, cusip: nameAt(cusip, row) });
  }

  function inLot(row: number, { known, others }: ReturnType<typeof datesAt>): TradeState {
    const ratio = splits?.size ? splits.get(row) : undefined;
    if (ratio) {
      const added = cutToNewShares(quantity[row], ratio) - quantity[row];
      inquiry.add({ ...trades.row(row), ...entryAt(row), kind: 'split', quantity: added, moneyCents: 0, row });
    }
    if (!isOrdinary[cusip.codes[row]]) return once(others, cusip.codes[row], () => followed(row));
    known.ordinary ??= followed(row);
    return known.ordinary;
  }

  return (row) => {
    const dates = datesAt(row);
    const verdict = verdicts.size > 0 ? verdicts.get(row) : undefined;
    if (verdict)
      return once(dates.others, verdict, () =>
        verdict.type === 'SubmissionRefused'
          ? { ...dates.listed, status: 'refused', code: verdict.code }
          : { ...dates.listed, status: 'repeated' },
      );
    const state: TradeState =
      special?.[row] === 1 || (apart.size > 0 && apart.has(row))
        ? { ...dates.listed, status: 'warehouse', controlNumber: recorded?.trade(row).item }
        : inLot(row, dates);
    const reversal = dates.reversals?.get(idAt(tradeId, row));
    return reversal ? inquiry.reverse(state, quantity[row], reversal) : state;
  };
}
