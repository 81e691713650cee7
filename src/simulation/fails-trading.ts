// The trades that fall due on one day of a market that is fitted to the SEC's files.

import { formatMicros, MICROS_PER_CENT, sum } from '../../events/amounts.ts';
import { dayNumber } from '../../events/dates.ts';
import type { SubmissionOf } from '../../events/vocabulary.ts';
import { closesBefore } from '../../projections/prices.ts';
import type { Fail, FailsRecord } from '../files/sec-fails.ts';
import { ALL_BALANCES_FROM } from '../files/sec-fails.ts';
import type { Calendar } from '../rules/calendar/calendar.ts';
import type { DayPlan, PlannedTrade } from './fails-plan.ts';
import { INVENTED_VOLUME, planDay } from './fails-plan.ts';
import type { History } from './fails-prices.ts';
import type { Random } from './random.ts';
import { RealVolume } from './real-volume.ts';

/** The SEC leaves out mostly prices under a cent. Reports flag a mark that comes from such a trade. */
const UNKNOWN_PRICE_MICROS = 5000;
/** Its earliest files leave out every price, which says nothing of how low they were. */
const INVENTED_PRICE_CENTS = [200, 6000] as const;

export interface Due {
  readonly date: string;
  /** Mostly one. After a day on which nothing settles there are two. */
  readonly tradeDates: readonly string[];
  /** False after a day with no trading. The trades then name their date. */
  readonly isRegular: boolean;
}

/** A security's real trading on one day. */
interface Session {
  readonly tradeDate: string;
  readonly shares: number;
  readonly closeMicros: number;
  readonly openMicros: number;
}

function sessionOf(
  { days, pricesMicros, volumes, splits }: History,
  tradeDate: string,
  day: number,
): Session | undefined {
  const index = closesBefore({ days }, day);
  if (days[index] !== day) return undefined;
  const [closeMicros, before = closeMicros] = [pricesMicros[index], pricesMicros[index - 1]];
  const isSplit = splits.some(({ effective }) => effective === tradeDate);
  // It is taken to open half way from the last close.
  return {
    tradeDate,
    closeMicros,
    shares: volumes.get(day) ?? Number.NaN,
    openMicros: isSplit ? closeMicros : Math.sqrt(before * closeMicros),
  };
}

function onTick(micros: number): string {
  const tick = micros >= 1e6 ? 10_000 : 100;
  return formatMicros(Math.max(1, Math.round(micros / tick)) * tick);
}

export class Trading {
  private readonly volume: RealVolume | undefined;
  private readonly lastPrices = new Map<string, number>();
  /** The first price that the SEC gives for each security. */
  private readonly firstPrices = new Map<string, number>();

  constructor(
    private readonly record: FailsRecord,
    private readonly histories: ReadonlyMap<string, History>,
    private readonly members: readonly string[],
    private readonly random: Random,
    hasVolumes: boolean,
  ) {
    this.volume = hasVolumes ? new RealVolume(members, random) : undefined;
    for (const fails of [...record.days.values()].reverse())
      for (const { cusip, priceMicros } of fails.values()) if (priceMicros) this.firstPrices.set(cusip, priceMicros);
  }

  dueOn({ date, tradeDates, isRegular }: Due, before: ReadonlyMap<string, DayPlan> | undefined, calendar: Calendar) {
    const { record, random, volume } = this;
    // Past the files' end, trading goes on as if the last day's fails stayed.
    const fails = record.days.get(date) ?? [...record.days.values()].at(-1) ?? new Map<string, Fail>();
    const dayAfterTrading = record.days.get(calendar.settlementDay(tradeDates[0], 1) ?? '');
    const hasNoPrices = date < ALL_BALANCES_FROM && [...fails.values()].every((fail) => fail.priceMicros === undefined);
    const guess = (): number =>
      hasNoPrices ? Math.round(random.magnitude(...INVENTED_PRICE_CENTS)) * MICROS_PER_CENT : UNKNOWN_PRICE_MICROS;
    const [plans, days, settlementDate] = [
      new Map<string, DayPlan>(),
      tradeDates.map(dayNumber),
      isRegular ? undefined : date,
    ];
    const trades: SubmissionOf<'Trade'>[] = [];
    volume?.nextDay();

    for (const cusip of new Set([...fails.keys(), ...(volume && isRegular ? this.histories.keys() : [])])) {
      const history = this.histories.get(cusip);
      const add = ({ buyer, seller, quantity }: PlannedTrade, tradeDate: string, price: string): void => {
        const tradeId = `${settlementDate ?? 'S'}${trades.length + 1}`;
        if (quantity > 0)
          trades.push({
            type: 'Trade',
            tradeId,
            tradeDate,
            cusip,
            buyer,
            seller,
            quantity,
            price,
            settlementDate,
            special: false,
          });
      };
      const sessions = tradeDates.flatMap(
        (tradeDate, index) => (history && sessionOf(history, tradeDate, days[index])) ?? [],
      );
      const real = volume && isRegular ? sessions.filter(({ shares }) => shares >= 0) : [];
      const last = sessions.at(-1);
      const priceMicros =
        last?.closeMicros ??
        dayAfterTrading?.get(cusip)?.priceMicros ??
        fails.get(cusip)?.priceMicros ??
        this.lastPrices.get(cusip) ??
        this.firstPrices.get(cusip) ??
        guess();
      if (fails.has(cusip)) this.lastPrices.set(cusip, priceMicros);
      // The SEC counts in the shares of the settlement date.
      const { newShares = 1, oldShares = 1 } =
        history?.splits.find(({ effective }) => effective > (last?.tradeDate ?? date) && effective <= date) ?? {};
      const total = Math.ceil(((fails.get(cusip)?.quantity ?? 0) * oldShares) / newShares);
      const positions = real.map(
        ({ shares, closeMicros }) => volume?.positions(shares, (shares * closeMicros) / 1e6) ?? [],
      );
      const others = real.length > 0 ? positions.flat() : INVENTED_VOLUME[volume ? 'besideReal' : 'alone'];
      const dollars = (total * priceMicros) / 1e6;
      const plan = planDay(
        total,
        dollars,
        before?.get(cusip),
        volume?.partiesTo(dollars) ?? this.members,
        random,
        others,
      );
      plans.set(cusip, plan);

      const fittedOn = real.at(-1)?.tradeDate ?? last?.tradeDate;
      for (const trade of plan.trades)
        add(trade, fittedOn ?? random.pick(tradeDates), onTick(priceMicros * (1 + 0.004 * random.normal())));
      for (const [index, { tradeDate, shares, closeMicros, openMicros }] of real.entries()) {
        for (const trade of positions[index]) add(trade, tradeDate, onTick(random.between(openMicros, closeMicros)));
        const left =
          shares -
          sum([...positions[index], ...(tradeDate === fittedOn ? plan.trades : [])], ({ quantity }) => quantity);
        for (const trade of volume?.roundTrips(left, closeMicros) ?? [])
          add(trade, tradeDate, formatMicros(closeMicros));
      }
    }
    return { plans, trades };
  }
}
