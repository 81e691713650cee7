// Keeps each close's portfolios and margin, and later judges them by the prices that followed.

import { dayNumber } from '../../events/dates.ts';
import type { Books } from '../../projections/books.ts';
import { holdersIn, marginPrice, portfoliosAt } from '../../projections/kept-portfolios.ts';
import { pricedPer } from '../../projections/reference.ts';
import type { SuspectMove } from '../doubts/suspect-moves.ts';
import { suspectMovesOf } from '../doubts/suspect-moves.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import { RiskModel } from '../rules/clearing-fund/classification.ts';
import { marginDate } from '../rules/clearing-fund/deposits.ts';
import { exposedCusips, exposuresIn } from '../rules/clearing-fund/exposures.ts';
import { volatilityOf } from '../rules/clearing-fund/margin.ts';
import { realizedLosses } from '../rules/clearing-fund/realized-loss.ts';
import { valueAt } from '../rules/marks.ts';
import { parametersOn } from '../rules/rulebook/in-force.ts';
import { Tally } from '../rules/tally.ts';

/** Whose margin is judged, and which part of it. */
interface Scope {
  readonly member?: string;
  readonly against?: 'required' | 'volatility';
}

export interface Observation {
  readonly date: string;
  readonly lossCents: number;
  readonly marginCents: number;
}

export interface HeldDay {
  readonly date: string;
  readonly horizon: string;
  readonly portfolios: Uint8Array;
  readonly byMember: ReadonlyMap<string, { lostCents: number; marginCents: number }>;
}

export function heldAtClose(books: Books, date: string, { member, against }: Scope): HeldDay | undefined {
  const horizon = calendarOf(books).tradingDay(date, parametersOn(books, date)['fund.var.horizonDays']);
  if (horizon === undefined || (member !== undefined && !books.reference.members.has(member))) return undefined;
  const lost = new Tally(books);
  const model = new RiskModel(books, date);
  for (const cusip of against === 'volatility' ? [] : exposedCusips(books, model.owed)) {
    const price = {
      priceMicros: marginPrice(books, cusip, dayNumber(date)) ?? 0,
      pricedPer: pricedPer(books.reference.security(cusip)),
    };
    for (const held of exposuresIn(books, cusip, model, member).net)
      lost.add(held.member, held.chargedCents - valueAt(price, held.quantity));
  }
  const byMember = books.memberships.active().flatMap((each) => {
    const charged = (member ?? each) === each && books.fund.lastRequirement(each);
    if (!charged) return [];
    return [
      [
        each,
        {
          lostCents: lost.of(each),
          marginCents: against === 'volatility' ? volatilityOf(charged) : charged.requiredCents,
        },
      ] as const,
    ];
  });
  return { date, horizon, portfolios: portfoliosAt(books, date), byMember: new Map(byMember) };
}

export const isExceeded = ({ lossCents, marginCents }: Observation): boolean => lossCents > marginCents;

export class Judge {
  readonly byMember = new Map<string, Observation[]>();
  readonly dates: string[] = [];
  grossCents = 0;
  unpricedCents = 0;
  leftOut = 0;
  leftOutCents = 0;
  /** Member-days whose horizon lies past the end of the log. No close is missing for those. */
  notEnded = 0;
  readonly passed: (Observation & { member: string })[] = [];
  readonly suspects = new Map<string, SuspectMove>();

  judge(books: Books, day: HeldDay): void {
    const { date } = day;
    const exceeded = new Set<number>();
    for (const { member, lossCents, latestLossCents, grossCents, unpricedCents } of realizedLosses(books, day)) {
      const held = day.byMember.get(member);
      if (!held) continue;
      const observation = { date, lossCents: held.lostCents + latestLossCents, marginCents: held.marginCents };
      if (isExceeded(observation)) exceeded.add(books.reference.members.indexOf(member));
      if (lossCents === undefined) {
        if (day.horizon > marginDate(books) && dayNumber(day.horizon) > (books.prices.latestDay() ?? 0))
          this.notEnded++;
        else {
          this.leftOut++;
          this.leftOutCents += grossCents;
        }
        if (isExceeded(observation)) this.passed.push({ member, ...observation });
        continue;
      }
      this.grossCents += grossCents;
      this.unpricedCents += unpricedCents;
      if (this.dates.at(-1) !== date) this.dates.push(date);

      if (!this.byMember.get(member)?.push(observation)) this.byMember.set(member, [observation]);
    }
    if (exceeded.size > 0) this.findSuspects(books, day, exceeded);
  }

  private findSuspects(books: Books, { date, horizon, portfolios }: HeldDay, members: ReadonlySet<number>): void {
    for (const { cusip, pairs } of holdersIn(books, portfolios)) {
      for (const move of suspectMovesOf(books, cusip, dayNumber(date), dayNumber(horizon))) {
        const rise = Number(move.to) - Number(move.from);
        for (let at = 0; at < pairs.length; at += 2)
          if (members.has(pairs[at]) && pairs[at + 1] * rise < 0) this.suspects.set(cusip + move.date, move);
      }
    }
  }
}
