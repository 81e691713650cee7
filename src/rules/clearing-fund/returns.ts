// The window of past trading days, and each security's daily returns in it [A].
import { addDays, dayNumber } from '../../../events/dates.ts';
import type { Books } from '../../../projections/books.ts';
import { adjustedClose, closesBefore, type PriceHistory } from '../../../projections/prices.ts';
import { calendarOf } from '../calendar/calendar.ts';

/** Day numbers, oldest first: the day of each return up to the date's own, after the day that the first starts from. */
export function windowOf(books: Books, date: string, returns: number, earliest = 0): Int32Array {
  const calendar = calendarOf(books);
  const days: number[] = [];
  let day = calendar.tradingDay(addDays(date, 1), -1);
  for (
    ;
    day !== undefined && days.length <= returns && dayNumber(day) >= earliest;
    day = calendar.tradingDay(day, -1)
  ) {
    days.push(dayNumber(day));
  }
  return Int32Array.from(days.reverse());
}

/** The day number of the latest split in the window that the closes show no sign of, as when they came adjusted. */
export function unseenSplit(history: Readonly<PriceHistory> | undefined, window: Int32Array): number | undefined {
  return history?.splits.findLast(({ day, newShares, oldShares }) => {
    const after = closesBefore(history, day);
    if (after === 0 || after === history.days.length || day <= window[0] || day > window[window.length - 1])
      return false;
    const [fall, ratio] = [history.pricesMicros[after - 1] / history.pricesMicros[after], newShares / oldShares];
    // A small split is no larger than an ordinary day's move.
    return ratio >= 1.25 ? fall * fall < ratio : ratio <= 0.8 && fall * fall > ratio;
  })?.day;
}

export interface ReturnsFacts {
  /** How many of the window's last days have a return: those since the security's first close. */
  readonly span: number;
  /** How many of the window's days after its first have a close of their own. */
  readonly closes: number;
}

/** Fills `returns`. A missing close repeats the previous one, and returns before the first close are zero. */
export function dailyReturns(
  history: Readonly<PriceHistory> | undefined,
  window: Int32Array,
  returns: Float64Array,
): ReturnsFacts {
  if (!history || window.length === 0) {
    returns.fill(0);
    return { span: 0, closes: 0 };
  }
  const { days, pricesMicros, splits } = history;
  let first = 0;
  while (first < window.length - 1 && !(days[0] <= window[first])) first++;
  returns.fill(0, 0, first);
  let next = closesBefore(history, window[first] + 1);
  let previous = next === 0 ? 0 : adjustedClose(history, next - 1);
  let closes = first > 0 && days[next - 1] === window[first] ? 1 : 0;

  let index = first + 1;
  // The usual run of one close a day, with no split, needs no searching.
  const runEnd = previous > 0 && splits.length === 0 ? Math.min(window.length, index + days.length - next) : 0;
  for (; index < runEnd && days[next] === window[index]; index++, next++, closes++) {
    const close = pricesMicros[next];

    returns[index - 1] = close / previous - 1;
    previous = close;
  }
  for (; index < window.length; index++) {
    const day = window[index];
    while (next < days.length && days[next] <= day) next++;
    const close = splits.length === 0 ? pricesMicros[next - 1] : adjustedClose(history, next - 1);
    if (days[next - 1] === day) closes++;

    returns[index - 1] = close / previous - 1;
    previous = close;
  }
  return { span: returns.length - first, closes };
}
