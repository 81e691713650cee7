// From a position to the trades that made it.
import type { Query } from './api.ts';
import { href } from './place.ts';

interface Held {
  readonly member?: unknown;
  readonly cusip?: unknown;
  /** 1 on the day that it took its side. A position with none counts trades that are still to come. */
  readonly age?: unknown;
}

/** `date` and `position` are those of the report that shows it. */
export const tradesBehind = (
  { member, cusip, age }: Held,
  { date, position }: { date: string | null; position: number },
): string =>
  href('trades', {
    member: String(member ?? ''),
    cusip: String(cusip),
    at: position,
    ...(typeof age === 'number' && date && { age, on: date }),
  });

/** The closed days of a position's life, out of the log's `dates`. An open day is asked for by its log position. */
export function daysBehind(dates: readonly string[], { age, on, at }: { age: number; on: string; at?: string }): Query {
  const isClosed = dates.includes(on);
  const life = [...dates.filter((date) => date < on), on].slice(-age);
  const closed = isClosed ? life : life.slice(0, -1);
  return { from: closed.at(0), through: closed.at(-1), at: isClosed ? undefined : at };
}
