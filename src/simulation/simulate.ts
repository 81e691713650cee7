import type { SubmitResult } from '../engine/operations/summary.ts';
import { Writer } from '../engine/writing/writer.ts';
import { InputError } from '../errors.ts';
import { readFailsFiles } from '../files/sec-fails.ts';
import { Log } from '../log/log.ts';
import { RetracingStore } from '../log/stores/retracing-store.ts';
import { Calendar } from '../rules/calendar/calendar.ts';
import { builtInCalendar } from '../rules/calendar/holidays.ts';
import { checkUnbroken, FailsHistory, hasVolumes } from './fails-history.ts';
import { type Master, readDownloads, readMaster } from './fails-inputs.ts';
import { historiesOf, withoutPlaceholders } from './fails-prices.ts';
import { Market } from './market.ts';
import { Stage } from './stage.ts';

export interface SimulateOptions {
  readonly seed?: string;
  readonly members?: number;
  /** An invented market: its first settlement day, how many days, and how many trades a day. */
  readonly from?: string;
  readonly days?: number;
  readonly trades?: number;
  /** Instead, the paths of the SEC's fails files, to which an invented history is fitted. */
  readonly fails?: readonly string[];
  /** With `fails`: the path of a securities master, which gives their classes. */
  readonly securities?: string;
  /** With `fails`: the paths of price histories, whose returns give margin a past. Where they have volumes, each security trades those. */
  readonly prices?: readonly string[];
  readonly signal?: AbortSignal;
  readonly onProgress?: (daysDone: number, days: number) => void;
}

export interface SimulateResult extends SubmitResult {
  readonly from: string;
  readonly through: string;
  readonly days: number;
  readonly members: number;
  readonly securities: number;
  readonly warnings: readonly string[];
}

/** February 2014, when Stock Borrow and Pair Off were both in force. */
export const MARKET_DEFAULTS = {
  seed: '1',
  from: '2014-02-03',
  days: 10,
  trades: 1000,
  members: 12,
  failsMembers: 40,
  volumeMembers: 125,
};

function within(name: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new InputError(`${name} must be a whole number from ${least} to ${most}`);
}

function settlementDays(calendar: Calendar, from: string, days: number): string[] {
  const dates: string[] = [];
  for (let date = calendar.settlementDay(from, 0); date && dates.length < days; date = calendar.settlementDay(date, 1))
    dates.push(date);
  const outside = calendar.outside(from) ?? (dates.length < days ? calendar.beyond('the last day') : undefined);
  if (outside) throw new InputError(outside.message);
  return dates;
}

/** Reads and checks everything before the log is touched. */
async function prepare(options: SimulateOptions) {
  const calendar = new Calendar(builtInCalendar());
  const seed = options.seed ?? MARKET_DEFAULTS.seed;
  const membersOr = (usual: number): number => within('members', options.members ?? usual, 2, 4000);
  const members = membersOr(MARKET_DEFAULTS.members);
  if (seed.length > 400) throw new InputError('the seed must be at most 400 characters');
  if (!options.fails) {
    if ((options.securities ?? options.prices) !== undefined)
      throw new InputError('an invented market has its own securities and prices, so those go only with fails');
    const days = within('days', options.days ?? MARKET_DEFAULTS.days, 1, 25_000);
    const dates = settlementDays(calendar, options.from ?? MARKET_DEFAULTS.from, days);
    const trades = within('trades', options.trades ?? MARKET_DEFAULTS.trades, 0, 1e9);
    return { warnings: [], on: (stage: Stage) => new Market(stage, dates, seed, members, trades) };
  }
  if ((options.from ?? options.days ?? options.trades) !== undefined) {
    throw new InputError("the SEC's files set the dates and the volume, so from, days and trades cannot go with fails");
  }
  const published = await readFailsFiles(options.fails);
  checkUnbroken(published, calendar);
  const warnings = [...published.warnings];
  const record = withoutPlaceholders(published, warnings);
  const master: Master =
    options.securities === undefined ? new Map() : await readMaster(options.securities, record, warnings);
  const downloads = await readDownloads(options.prices ?? [], record, master, { warnings, signal: options.signal });
  const extras = { master, histories: historiesOf(downloads, record, master, calendar, warnings) };
  const count = membersOr(hasVolumes(extras) ? MARKET_DEFAULTS.volumeMembers : MARKET_DEFAULTS.failsMembers);
  downloads.clear();
  return { warnings, on: (stage: Stage) => new FailsHistory(stage, record, seed, count, extras) };
}

const notNew = (): InputError =>
  new InputError(
    'a simulation needs a new log, or one that the same simulation left unfinished, and this one already has events',
  );

/** Writes a seeded history into a new log, by ordinary submissions alone. A run that was interrupted is made again, and goes on from there. */
export async function simulate(writer: Writer, log: Log, options: SimulateOptions): Promise<SimulateResult> {
  const prepared = await prepare(options);
  log.store.lead?.();
  const { written } = await log.store.head();
  if (written === 0) return write(writer, prepared, options);
  const store = new RetracingStore(log.store, written, notNew());
  const result = await write(new Writer(new Log(store, log.tuning)), prepared, options);
  if (!store.hasAppended) throw notNew();
  return result;
}

function write(
  writer: Writer,
  { warnings, on }: Awaited<ReturnType<typeof prepare>>,
  options: SimulateOptions,
): Promise<SimulateResult> {
  return writer.work(async (session) => {
    if (session.books.position > 0) throw notNew();
    const stage = new Stage(session, options.signal);
    const history = on(stage);
    const { dates } = history;
    await history.begin();
    for (const [done, date] of dates.entries()) {
      options.onProgress?.(done, dates.length);
      await history.settle(date);
    }
    options.onProgress?.(dates.length, dates.length);
    const { members, cusips } = stage.books.reference;
    const cast = { members: members.names.length, securities: cusips.names.length };
    return {
      from: dates[0],
      through: dates[dates.length - 1],
      days: dates.length,
      ...cast,
      ...stage.summary.result,
      warnings,
    };
  });
}
