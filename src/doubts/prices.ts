// Closes that are unlikely beside the calendar, the trades, or the closes before them.

import { formatMicros, MICROS_PER_CENT } from '../../events/amounts.ts';
import { dateOfDay, dayNumber } from '../../events/dates.ts';
import type { Document } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { isSplit } from '../../projections/corporate-actions.ts';
import type { PriceHistory } from '../../projections/prices.ts';
import { adjustedClose, closesBefore } from '../../projections/prices.ts';
import { pricedPer } from '../../projections/reference.ts';
import type { Calendar } from '../rules/calendar/calendar.ts';
import type { Closes, FileContents, Placed, RowDoubt } from './file-contents.ts';
import { isFar, loneMoves } from './suspect-moves.ts';

const IGNORES_SPLIT = 'which does not fit its split';

const ADJUSTED =
  'If the prices were adjusted for later splits, submit them as they traded. If there was a split, submit a StockSplit';
/** One close that differs from the log's is a correction. So many are another series. */
const REPLACED_CLOSES = 3;

export function* closesWithoutTrading({ closes, closingDates }: FileContents, calendar: Calendar): Generator<RowDoubt> {
  const idle = new Set(
    [...closingDates].filter((date) => calendar.covers(date) && !calendar.isTradingDay(date)).map(dayNumber),
  );
  if (idle.size === 0) return;
  const found = [...closes.values()].flatMap(({ days, rows }) =>
    days.flatMap((day, index) => (idle.has(day) ? { value: day, row: rows[index] } : [])),
  );
  found.sort((a, b) => a.row - b.row);
  const first = dateOfDay(found[0].value);
  yield {
    code: 'close-without-trading',
    rows: found.map(({ row }) => row),
    message: `${found.length === 1 ? 'a close is' : `${found.length} closes are`} dated on a day with no trading, such as ${first}`,
    remedy: 'Check whether all the dates are shifted, as by a time zone, or have their day and month swapped',
  };
}

/** What is known to change a security's price: its splits, and the days on which it goes ex a distribution. */
function actionsOf(books: Books, cusip: string, announced: readonly Placed<Document>[]) {
  const isListed = books.reference.cusips.has(cusip);
  const { conversions = [], dividends = [], entitlements = [] } = isListed ? books.corporateActions.in(cusip) : {};
  const inFile = announced.map(({ value }) => value);
  const coming = [...conversions.filter(isSplit), ...inFile.filter((each) => each.type === 'StockSplit')];
  const splits = [
    ...(isListed ? (books.prices.historyOf(cusip)?.splits ?? []) : []),
    ...coming.map(({ effective, newShares, oldShares }) => ({ day: dayNumber(effective), newShares, oldShares })),
  ];
  const distributions = [...dividends, ...entitlements, ...inFile.filter((each) => 'recordDate' in each)];
  return {
    splits: [...new Map(splits.map((split) => [split.day, split])).values()],
    exDays: distributions.map(({ exDate, recordDate }) => dayNumber(exDate ?? recordDate)),
  };
}

/** The log's closes with the file's in their places. A row of -1 stands for one of the log's. */
function merged(known: Readonly<PriceHistory> | undefined, closes: Closes): { all: Closes; replaced: number[] } {
  if (!known?.days.length) return { all: closes, replaced: [] };
  const all: Closes = { days: [], pricesMicros: [], rows: [] };
  const replaced: number[] = [];
  const add = (day: number, priceMicros: number, row: number): void => {
    all.days.push(day);
    all.pricesMicros.push(priceMicros);
    all.rows.push(row);
  };
  let old = Math.max(0, closesBefore(known, closes.days[0]) - 4);
  for (const [index, day] of [...closes.days, Number.POSITIVE_INFINITY].entries()) {
    for (; known.days[old] < day; old++) add(known.days[old], known.pricesMicros[old], -1);
    if (known.days[old] === day && isFar(known.pricesMicros[old++], closes.pricesMicros[index]))
      replaced.push(closes.rows[index]);
    if (index < closes.days.length) add(day, closes.pricesMicros[index], closes.rows[index]);
  }
  return { all, replaced };
}

export function* farFromLast(
  books: Books,
  cusip: string,
  closes: Closes,
  announced: readonly Placed<Document>[],
): Generator<RowDoubt> {
  const { all, replaced } = merged(
    books.reference.cusips.has(cusip) ? books.prices.historyOf(cusip) : undefined,
    closes,
  );
  const { days, pricesMicros, rows } = all;
  const { splits, exDays } = actionsOf(books, cusip, announced);
  const history = { days, pricesMicros, splits };
  const adjusted = splits.length === 0 ? pricesMicros : days.map((_, index) => adjustedClose(history, index));
  const moves = loneMoves(days, adjusted).filter(
    (index) =>
      Math.max(rows[index], rows[index - 1]) >= 0 &&
      !exDays.some((day) => day >= days[index - 1] && day <= days[index] + 2),
  );
  const code = 'close-far-from-last';
  if (moves.length > 0) {
    const [index] = moves;
    const [from, to] = [index - 1, index].map(
      (each) => `${formatMicros(pricesMicros[each])} on ${dateOfDay(days[each])}`,
    );
    const hasSplit = splits.some(({ day }) => day > days[index - 1] && day <= days[index]);
    const message = `${cusip} goes from ${from} to ${to}, ${hasSplit ? IGNORES_SPLIT : 'with no split to explain it'}`;
    yield {
      code,
      rows: moves.map((each) => (rows[each] < 0 ? rows[each - 1] : rows[each])),
      message,
      remedy: ADJUSTED,
    };
  } else if (replaced.length >= REPLACED_CLOSES) {
    yield {
      code,
      rows: replaced,
      message: `${replaced.length} closes of ${cusip} are far from those that they replace`,
      remedy: ADJUSTED,
    };
  }
}

function farFromTrade(
  cusip: string,
  date: string,
  closeMicros: number,
  tradedMicros: number,
  rows: number[],
): RowDoubt[] {
  const message = `${cusip} closes at ${formatMicros(closeMicros)} on ${date}, but traded at ${formatMicros(Math.round(tradedMicros))} that day`;
  return isFar(closeMicros, tradedMicros) ? [{ code: 'close-far-from-trades', rows, message, remedy: ADJUSTED }] : [];
}

function closeIn({ days, pricesMicros, rows }: Closes, date: string): Placed<number> | undefined {
  const index = closesBefore({ days }, dayNumber(date));
  return days[index] === dayNumber(date) ? { value: pricesMicros[index], row: rows[index] } : undefined;
}

/** The file's closes against the unsettled trades of the log, and its trades against the closes of either. One for each security. */
export function farFromTrades(books: Books, contents: FileContents): RowDoubt[] {
  const { reference, trades, prices } = books;
  const found = new Map<string, RowDoubt>();
  for (const [cusip, closes] of contents.closes) {
    if (!reference.cusips.has(cusip)) continue;
    for (const { tradeDate, grossCents, grossQuantity } of trades.lotsIn(cusip)) {
      const close = closeIn(closes, tradeDate);
      // A lot that has been through a split no longer shows the price at which it traded.
      if (
        !close ||
        !(grossQuantity > 0 && grossCents > 0) ||
        prices.historyOf(cusip)?.splits.some(({ day }) => day > dayNumber(tradeDate))
      )
        continue;
      const traded = (grossCents * MICROS_PER_CENT * pricedPer(reference.security(cusip))) / grossQuantity;
      for (const doubt of farFromTrade(cusip, tradeDate, close.value, traded, [close.row])) found.set(cusip, doubt);
    }
  }
  for (const { value, row } of contents.trades.values()) {
    const { cusip, date, priceMicros } = value;
    const closes = contents.closes.get(cusip);
    const close =
      (closes && closeIn(closes, date))?.value ??
      (reference.cusips.has(cusip) ? prices.closeOn(cusip, date) : undefined);
    for (const doubt of close ? farFromTrade(cusip, date, close, priceMicros, [row]) : []) found.set(cusip, doubt);
  }
  return [...found.values()];
}

/** Whether the closes run on over a known split, as those of an adjusted history do. */
export const isOfAdjustedCloses = ({ message }: { message: string }): boolean => message.includes(IGNORES_SPLIT);
