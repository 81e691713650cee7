// Joins price histories to the SEC's prices. Downloads are mostly adjusted for later splits and dividends, and would
// jump where they meet a price as it traded. So only their returns are used: each is scaled to the SEC's price.
import { divideRounded, formatMicros, toMicros } from '../../events/amounts.ts';
import { compareText } from '../../events/dates.ts';
import type { SubmissionOf } from '../../events/vocabulary.ts';
import type { FailsRecord } from '../files/sec-fails.ts';
import type { Calendar } from '../rules/calendar/calendar.ts';
import { groupBy } from '../rules/group-by.ts';

export type Close = SubmissionOf<'ClosingPrice'>;

/** A new CUSIP can carry this in the SEC's files before it has traded. */
const PLACEHOLDER_MICROS = 10_000;

/** Undefined if the two have no date in common. Each close is scaled at the last such date, or else at the first. */
function scaled(history: readonly Close[], published: ReadonlyMap<string, number>): Close[] | undefined {
  const scaleAt = ({ date, price }: Close) => {
    const theirs = published.get(date) ?? 0;
    return theirs > PLACEHOLDER_MICROS ? { theirs: BigInt(theirs), ours: BigInt(toMicros(price)) } : undefined;
  };
  const first = history.map(scaleAt).find(Boolean);
  if (!first) return undefined;
  let scale = first;
  return history.flatMap((close) => {
    scale = scaleAt(close) ?? scale;
    if (published.has(close.date)) return [];
    const micros = Number(divideRounded(BigInt(toMicros(close.price)) * scale.theirs, scale.ours));
    return { type: close.type, cusip: close.cusip, date: close.date, price: formatMicros(Math.max(1, micros)) };
  });
}

/** The closes that the SEC's files lack, up to their last day, oldest first. */
export function closesBetween(given: readonly Close[], record: FailsRecord, calendar: Calendar, warnings: string[]) {
  const days = [...record.days].map(([date, fails]) => ({ date, traded: calendar.tradingDay(date, -1), fails }));
  const last = days[days.length - 1].date;
  const usable = given
    .filter(({ date }) => date <= last && !calendar.outside(date))
    .sort((a, b) => compareText(a.date, b.date));
  const unjoined = new Set(given.map(({ cusip }) => cusip));
  const closes = [...groupBy(usable, ({ cusip }) => cusip)].flatMap(([cusip, history]) => {
    const published = new Map<string, number>();
    for (const { traded, fails } of days) {
      const micros = fails.get(cusip)?.priceMicros;
      if (traded && micros !== undefined) published.set(traded, micros);
    }
    const joined = scaled(history, published);
    if (joined) unjoined.delete(cusip);
    return joined ?? [];
  });
  if (unjoined.size > 0)
    warnings.push(
      `left out the price histories of ${unjoined.size} securities, such as ${[...unjoined][0]}, which share no day with the SEC's prices and so cannot be scaled to them`,
    );
  return closes.sort((a, b) => compareText(a.date, b.date));
}
