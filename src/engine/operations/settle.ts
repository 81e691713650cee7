import { pack } from '../../../events/batching.ts';
import { dateOfDay } from '../../../events/dates.ts';
import type { Origin } from '../../../events/published.ts';
import type { Document } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Day } from '../../../projections/settlement-day.ts';
import { allLots } from '../../../projections/trades.ts';
import { InputError } from '../../errors.ts';
import { calendarOf } from '../../rules/calendar/calendar.ts';
import { pause, type Writer } from '../writing/writer.ts';
import { type SubmitResult, Summary } from './summary.ts';

export interface SettleOptions {
  /** The seed of each day opened. Left out, each is drawn from the system's secure generator. */
  readonly seed?: string;
  readonly signal?: AbortSignal;
  readonly onClose?: (date: string) => void;
  /** Told after each step of each day. */
  readonly onProgress?: (done: number, total: number) => void;
  /** Settle also to a date in the future that lies far past anything in the log. */
  readonly force?: boolean;
  /** Asked before a long run of days with no trade or close. Answering false stops it before the first. */
  readonly confirm?: (run: { emptyDays: number; after: string }) => Promise<boolean>;
}

export interface SettleResult extends SubmitResult {
  /** The dates closed. */
  readonly closed: readonly string[];
}

function earliestDue(books: Books): string {
  const lots = allLots(books.trades);
  // A firm's own log is kept for its margin, which is called from the day of the trade.
  const [first] = [
    ...new Set(lots.map((lot) => (books.memberships.street ? lot.tradeDate : lot.settlementDate))),
  ].sort();
  if (first) return calendarOf(books).settlementDay(first, 0) ?? first;
  throw new InputError('the log has no day and no trade to start from. Submit trades, or an OpenDay, first.');
}

/** The next step towards the close of a date, read from the books, so that settling can resume anywhere. */
export function nextStep(books: Books, through: string, seed: string | undefined): Document | undefined {
  const day = books.day.latest;
  if (day && day.phase !== 'closed') {
    if (day.date > through) return undefined;
    if (day.phase === 'day') return { type: 'CloseDay' };
    return { type: 'RunCycle', cycle: day.phase === 'opened' ? 'night' : 'day' };
  }
  const date = day ? calendarOf(books).settlementDay(day.date, 1) : earliestDue(books);
  return date !== undefined && date <= through ? { type: 'OpenDay', date, seed } : undefined;
}

/** A closed day can never be run again, so a mistyped year must not close thousands. */
const MOST_EMPTY_DAYS = 20;

function lastActivity(books: Books): string {
  const traded = allLots(books.trades).map(({ tradeDate }) => tradeDate);
  const priced = books.prices.latestDay();
  return (
    [...new Set(traded), books.day.latest?.date ?? '', priced === undefined ? '' : dateOfDay(priced)].sort().at(-1) ??
    ''
  );
}

/** The settlement days after one date, and up to another. */
function daysBetween(books: Books, after: string, through: string): number {
  const calendar = calendarOf(books);
  let days = 0;
  for (
    let date = after && calendar.settlementDay(after, 1);
    date && date <= through;
    date = calendar.settlementDay(date, 1)
  )
    days++;
  return days;
}

/** How much of a day's work is done in each phase, in hundredths. Rough, from profiles. */
const DONE_BY: Record<Day['phase'], number> = { opened: 20, night: 55, day: 60, closed: 100 };

async function checkEmptyRun(books: Books, through: string, { force, confirm }: SettleOptions): Promise<void> {
  const calendar = calendarOf(books);
  const isNear = (date = ''): boolean =>
    date !== '' && through <= (calendar.settlementDay(date, MOST_EMPTY_DAYS) ?? through);
  if (force || isNear(books.day.latest?.date)) return;
  const after = lastActivity(books);
  const emptyDays = daysBetween(books, after, through);
  if (emptyDays <= MOST_EMPTY_DAYS) return;
  const far = `${through} lies ${emptyDays} settlement days past the log's last trade or close, of ${after}`;
  if (through > new Date().toISOString().slice(0, 10))
    throw new InputError(
      `${far}, and in the future. A closed day cannot be run again; if this is meant, pass --force.`,
    );
  if (confirm && !(await confirm({ emptyDays, after }))) throw new InputError(`${far}. Nothing was settled.`);
}

/** Opens, runs and closes every settlement day up to a date. Stops at a step that is refused. */
export async function settle(
  writer: Writer,
  through: string,
  options: SettleOptions,
  origin?: Origin,
): Promise<SettleResult> {
  if (options.seed !== undefined && options.seed.length > 500)
    throw new InputError('the seed must be at most 500 characters');
  const summary = new Summary();
  const closed: string[] = [];
  let span: { first: number; days: number } | undefined;
  await writer.work(async (session) => {
    const outside = session.books.position > 0 && calendarOf(session.books).outside(through);
    if (outside) throw new InputError(outside.message);
    if (session.books.position > 0 && summary.handled === 0) await checkEmptyRun(session.books, through, options);
    for (
      let step = nextStep(session.books, through, options.seed);
      step;
      step = nextStep(session.books, through, options.seed)
    ) {
      const { refusals } = await session.submit({ ...pack(step), origin }, ({ receipt, warnings }) => {
        summary.add({ receipt, warnings });
        if (!receipt.sealed) return;
        closed.push(receipt.sealed.date);
        options.onClose?.(receipt.sealed.date);
      });
      if (refusals.length > 0) return;
      const day = session.books.day.latest;
      if (day && options.onProgress) {
        span ??= { first: day.ordinal, days: 1 + daysBetween(session.books, day.date, through) };
        options.onProgress(100 * (day.ordinal - span.first) + DONE_BY[day.phase], 100 * span.days);
      }
      await pause(session, options.signal);
      await writer.yieldToOthers(session.books.day.open !== undefined);
    }
  }, options.signal);
  return { ...summary.result, closed };
}
