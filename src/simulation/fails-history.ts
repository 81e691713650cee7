// A member-level history that fits the SEC's files.

import { formatMicros } from '../../events/amounts.ts';
import { BATCH_ROWS } from '../../events/batching.ts';
import { addDays, dateOfDay, dayNumber } from '../../events/dates.ts';
import type { SubmissionInput, SubmissionOf } from '../../events/vocabulary.ts';
import { closesBefore } from '../../projections/prices.ts';
import { InputError } from '../errors.ts';
import { ALL_BALANCES_FROM, type Fail, type FailsRecord, LEAST_EARLY_BALANCE } from '../files/sec-fails.ts';
import { type Calendar, calendarOf } from '../rules/calendar/calendar.ts';
import { regularWay } from '../rules/rulebook/in-force.ts';
import { admit, memberNumbers, standingPriorities } from './cast.ts';
import { missingShorts, movements } from './fails-custody.ts';
import type { Master } from './fails-inputs.ts';
import type { DayPlan } from './fails-plan.ts';
import type { History } from './fails-prices.ts';
import { Trading } from './fails-trading.ts';
import { Random } from './random.ts';
import type { Stage } from './stage.ts';
import { fundDeposits } from './treasury.ts';

/** What the user gave beside the SEC's files. */
export interface Extras {
  readonly master: Master;
  readonly histories: ReadonlyMap<string, History>;
}

export const hasVolumes = ({ histories }: Extras): boolean =>
  [...histories.values()].some(({ volumes }) => volumes.size > 0);

function noteOn(firstDate: string, extras: Extras): string {
  const isEarly = firstDate < ALL_BALANCES_FROM;
  const sentences = [
    isEarly
      ? `Securities and dates are the SEC's. So are fail balances, but before ${ALL_BALANCES_FROM} those under ` +
        `${LEAST_EARLY_BALANCE.toLocaleString('en-US')} shares are unknown and show as none. Where it gives no price, prices and values are invented.`
      : "Securities, dates, prices and fail balances are the SEC's.",
    extras.master.size > 0 && "Securities' classes are from a master file.",
    extras.histories.size > 0 &&
      `Other closes${hasVolumes(extras) ? ', and volumes,' : ''} are from a price history, scaled to the SEC's.`,
    'Members, trades and inventory are invented: nothing here is a finding about a real firm.',
  ];
  return sentences.filter(Boolean).join(' ');
}

/** A missing file is a gap in the record, never a run of days without fails. */
export function checkUnbroken(record: FailsRecord, calendar: Calendar): void {
  const dates = [...record.days.keys()];
  if (dates.length === 0) throw new InputError('the files hold no rows');
  const odd = dates.map((date) => calendar.notSettling(date)).find(Boolean);
  if (odd) throw new InputError(`the files have rows for a day on which nothing settles: ${odd.message}`);
  const gaps = dates.slice(1).flatMap((next, index) => {
    const missing: string[] = [];
    for (let date = addDays(dates[index], 1); date < next; date = addDays(date, 1)) {
      if (calendar.isSettlementDay(date)) missing.push(date);
    }
    if (missing.length === 0) return [];
    return missing.length <= 25
      ? missing.join(', ')
      : `the ${missing.length} settlement days from ${missing[0]} to ${missing.at(-1)}`;
  });
  if (gaps.length > 0) throw new InputError(`the files leave a gap. Missing: ${gaps.join('; ')}`);
}

export class FailsHistory {
  readonly dates: string[];
  private readonly random: Random;
  private readonly members: string[];
  /** By settlement date, from when a day's trades are made until it has settled. */
  private readonly plans = new Map<string, Map<string, DayPlan>>();
  private readonly trading: Trading;
  /** The files' dates, and then those on which the trades of their last days are still to settle. */
  private readonly dueDates: string[];
  private planned = 0;
  /** The last day whose closes have been handed in from the histories. */
  private closesGiven = 0;

  constructor(
    private readonly stage: Stage,
    private readonly record: FailsRecord,
    private readonly seed: string,
    members: number,
    private readonly extras: Extras,
  ) {
    this.dates = [...record.days.keys()];
    this.dueDates = [...this.dates];
    this.random = new Random(seed);
    this.members = memberNumbers(members);
    this.trading = new Trading(record, extras.histories, this.members, this.random, hasVolumes(extras));
  }

  async begin(): Promise<void> {
    await this.stage.submit([
      { type: 'Provenance', kind: 'simulated', note: noteOn(this.dates[0], this.extras) },
      ...admit(this.members, this.random, 40e9, hasVolumes(this.extras) ? 0 : undefined),
      ...standingPriorities(this.members, this.random),
    ]);
    const { histories, master } = this.extras;
    const firstRows = [...histories.keys()].flatMap(
      (cusip) =>
        this.failsOn(this.dates.find((date) => this.failsOn(date).has(cusip))).get(cusip) ?? master.get(cusip) ?? [],
    );
    await this.stage.submit(this.listings(firstRows, 'new'));
    await this.stage.submit([...histories.values()].flatMap(({ splits }) => splits));
    await this.closesThrough(addDays(this.dates[0], -1));
    // Without these the market would stop trading before the files end, and margin would fall away with it.
    const last = this.dates[this.dates.length - 1];
    const lastDue = regularWay(this.stage.books, last) ?? last;
    for (let date = addDays(last, 1); date <= lastDue; date = addDays(date, 1))
      if (this.calendar.isSettlementDay(date)) this.dueDates.push(date);
  }

  async settle(date: string): Promise<void> {
    const { stage } = this;
    const next = this.dueDates.at(this.dueDates.indexOf(date) + 1);
    // Members answer the last close's calls at once. Before the first day there is none, so they go by their first trades.
    const isFirst = date === this.dates[0];
    if (!isFirst) await stage.submit(fundDeposits(stage.books));
    await this.tradeThrough(addDays(date, -1), date);
    await this.closesThrough(addDays(date, -1));
    if (isFirst) await stage.submit(fundDeposits(stage.books));
    await stage.submit(this.listings(this.failsOn(date).values(), 'renamed'));
    await stage.submitBulk([...this.closes(date)]);
    await stage.submit([{ type: 'OpenDay', date, seed: `${this.seed}/${date}` }]);
    await stage.submit(
      [...this.failsOn(date).values()].flatMap((fail) => [...missingShorts(stage.books, fail, this.members, date)]),
    );
    await stage.submitBulk([...this.custody(date, next)]);
    await stage.submit([{ type: 'RunCycle', cycle: 'night' }]);
    await this.tradeThrough(date, date);
    await stage.submit([{ type: 'RunCycle', cycle: 'day' }]);
    // Tomorrow's rows give today's closes, which today's margin is worked out at.
    if (next && this.calendar.tradingDay(next, -1) === date) await stage.submitBulk([...this.closes(next)]);
    await this.closesThrough(date);
    await stage.submit([{ type: 'CloseDay' }]);
    this.plans.delete(this.dates[this.dates.indexOf(date) - 1]);
  }

  private get calendar(): Calendar {
    return calendarOf(this.stage.books);
  }

  private failsOn(date: string | undefined): ReadonlyMap<string, Fail> {
    return this.record.days.get(date ?? '') ?? new Map();
  }

  /** The trading days whose trades settle on a date. After an exchange closure there are none. */
  private tradeDatesFor(date: string): string[] {
    const recent = Array.from({ length: 12 }, (_, back) => addDays(date, back - 11));
    return recent.filter((day) => this.calendar.isTradingDay(day) && regularWay(this.stage.books, day) === date);
  }

  private async closesThrough(last: string): Promise<void> {
    const [after, through] = [this.closesGiven, dayNumber(last)];
    const dates = new Map<number, string>();
    let closes: SubmissionOf<'ClosingPrice'>[] = [];
    for (const [cusip, history] of through > after ? this.extras.histories : []) {
      // The SEC's own close may be there already.
      const known = this.stage.books.prices.historyOf(cusip)?.days.at(-1);
      for (let index = closesBefore(history, after + 1); history.days[index] <= through; index++) {
        const day = history.days[index];
        const date = dates.get(day) ?? dateOfDay(day);
        dates.set(day, date);
        if (day !== known)
          closes.push({ type: 'ClosingPrice', cusip, date, price: formatMicros(history.pricesMicros[index]) });
      }
      if (closes.length < BATCH_ROWS) continue;
      await this.stage.submitBulk(closes);
      closes = [];
    }
    await this.stage.submitBulk(closes);
    this.closesGiven = Math.max(after, through);
  }

  private async tradeThrough(lastTradeDate: string, settling: string): Promise<void> {
    for (; this.planned < this.dueDates.length; this.planned++) {
      const date = this.dueDates[this.planned];
      if (date > settling && (this.tradeDatesFor(date).at(-1) ?? date) > lastTradeDate) return;
      await this.stage.submit(this.listings(this.failsOn(date).values(), 'new'));
      const regular = this.tradeDatesFor(date);
      const tradeDates = regular.length > 0 ? regular : [this.calendar.tradingDay(date, -1) ?? date];
      const before = this.plans.get(this.dueDates[this.planned - 1]);
      const { plans, trades } = this.trading.dueOn(
        { date, tradeDates, isRegular: regular.length > 0 },
        before,
        this.calendar,
      );
      this.plans.set(date, plans);
      await this.stage.submitBulk(trades);
    }
  }

  private *listings(
    fails: Iterable<Pick<SubmissionOf<'Security'>, 'cusip' | 'symbol' | 'description'>>,
    which: 'new' | 'renamed',
  ): Generator<SubmissionInput> {
    const { reference } = this.stage.books;
    for (const { cusip, symbol, description } of fails) {
      const listed = reference.cusips.has(cusip) ? reference.security(cusip) : undefined;
      const renamed = which === 'renamed' && (listed?.symbol !== symbol || listed?.description !== description);
      if (!listed || renamed) yield { ...this.extras.master.get(cusip), type: 'Security', cusip, symbol, description };
    }
  }

  /** The SEC's price for a settlement day is the close of the trading day before. Each is handed in once. */
  private *closes(settlementDate: string): Generator<SubmissionOf<'ClosingPrice'>> {
    const { reference, prices } = this.stage.books;
    const date = this.calendar.tradingDay(settlementDate, -1);
    for (const { cusip, priceMicros } of this.failsOn(settlementDate).values()) {
      if (!date || priceMicros === undefined || !reference.cusips.has(cusip)) continue;
      if (prices.closeOn(cusip, date) !== priceMicros)
        yield { type: 'ClosingPrice', cusip, date, price: formatMicros(priceMicros) };
    }
  }

  private *custody(date: string, next: string | undefined): Generator<SubmissionOf<'DepositoryMovement'>> {
    const { books } = this.stage;
    const today = this.plans.get(date);
    const tomorrow = this.plans.get(next ?? '');
    const cusips = new Set([
      ...books.accounts.cusips(),
      ...books.inventory.cusips(),

      ...(tomorrow?.keys() ?? []),
    ]);
    for (const cusip of cusips)
      yield* movements(
        books,
        cusip,
        this.members,
        this.failsOn(date).get(cusip)?.quantity ?? 0,
        today?.get(cusip),
        tomorrow?.get(cusip),
      );
  }
}
