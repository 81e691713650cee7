// Every member's default under a set of shocks. The close-out is a real default's.

import * as z from 'zod';
import { formatCents, sum } from '../../events/amounts.ts';
import { compareText } from '../../events/dates.ts';
import * as v from '../../events/values.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { contributionLeftCents } from '../defaults/losses.ts';
import { InputError } from '../errors.ts';
import type { Log } from '../log/log.ts';
import { grouped } from '../reports/cells.ts';
import { type Point, View } from '../reports/view.ts';
import { RiskModel } from '../rules/clearing-fund/classification.ts';
import { marginDate } from '../rules/clearing-fund/deposits.ts';
import { isMoved, priceMove } from './shocks.ts';
import type { Path } from './stressed-losses.ts';
import { givenPath, pastPath, StressedBooks } from './stressed-losses.ts';
import { PastMoves } from './worst-days.ts';

export const shocksSchema = z.array(z.strictObject({ name: v.text, moves: z.array(priceMove).min(1) })).max(1000);
export type Shock = z.input<typeof shocksSchema>[number];

export interface StressOptions extends Point {
  /** Each moves the latest closes, which then stand for all three days. */
  readonly shocks?: readonly Shock[];
  /** How many of the worst three-day spans in the log's prices to add (default: 10 if no shock is given, else none). */
  readonly worst?: number;
  /** Also find the smallest move at which the fund no longer covers: of each shock's shape, or else of all prices. */
  readonly reverse?: boolean;
}

export interface StressedDefault {
  readonly rank: number;
  readonly member: string;
  /** The member's worst shock. */
  readonly shock: string;
  readonly loss: string;
  readonly deposit: string;
  /** The loss beyond its own deposit. */
  readonly uncovered: string;
}

/** The worst case of so many members defaulting under one shock. */
export interface Cover {
  readonly members: readonly string[];
  readonly shock: string;
  readonly uncovered: string;
  /** The house's contribution and the other members' deposits. */
  readonly resources: string;
  readonly covered: boolean;
}

/** The smallest multiple of a shock at which the fund no longer covers. Null where none is enough. */
export interface Breaking {
  readonly shock: string;
  readonly one: (Cover & { readonly percent: string }) | null;
  readonly two: (Cover & { readonly percent: string }) | null;
}

export interface StressResult {
  readonly date: string;
  readonly position: number;
  readonly shocks: readonly string[];
  readonly fund: string;
  readonly coverOne: Cover;
  readonly coverTwo: Cover;
  readonly defaults: readonly StressedDefault[];
  /** In the past span with most of it: the value that had no history there, and moved with its class or by its haircut. */
  readonly withoutHistory: { readonly byClass: string; readonly byHaircut: string };
  readonly reverse?: readonly Breaking[];
  readonly warnings: readonly string[];
  readonly markings: readonly Marking[];
}

type Case = { member: string; shock: string; lossCents: number; depositCents: number; uncoveredCents: number };

const worstFirst = (a: Case, b: Case): number =>
  b.uncoveredCents - a.uncoveredCents || b.lossCents - a.lossCents || compareText(a.member, b.member);

function casesOf(stressed: StressedBooks, shock: string, path: Path): Case[] {
  const lossOf = stressed.lossesUnder(path);
  return stressed.books.memberships.active().map((member) => {
    const [lossCents, depositCents] = [lossOf(member), stressed.books.fund.depositCents(member)];
    return { member, shock, lossCents, depositCents, uncoveredCents: Math.max(0, lossCents - depositCents) };
  });
}

/** `fundCents` has the house's contribution in it. */
function coverOf(count: number, byShock: readonly Case[][], fundCents: number): Cover {
  const groups = byShock.map((cases) => {
    const defaulters = cases.toSorted(worstFirst).slice(0, count);
    const uncoveredCents = sum(defaulters, (each) => each.uncoveredCents);
    const resourcesCents = fundCents - sum(defaulters, (each) => each.depositCents);
    return {
      defaulters,
      uncoveredCents,
      resourcesCents,
      covered: uncoveredCents <= resourcesCents,
      lossCents: sum(defaulters, (each) => each.lossCents),
    };
  });
  const [worst] = groups.sort(
    (a, b) => Number(a.covered) - Number(b.covered) || b.uncoveredCents - a.uncoveredCents || b.lossCents - a.lossCents,
  );
  return {
    members: worst.defaulters.map(({ member }) => member),
    shock: worst.defaulters[0].shock,
    uncovered: formatCents(worst.uncoveredCents),
    resources: formatCents(worst.resourcesCents),
    covered: worst.covered,
  };
}

type Given = z.output<typeof shocksSchema>[number];

const ALL_PRICES: Given[] = [
  { name: 'all prices down', moves: [{ percent: '-1' }] },
  { name: 'all prices up', moves: [{ percent: '1' }] },
];

/** In hundredths of a percent of the shock's largest move: to just short of a total fall, or to a hundredfold rise. */
function breaking(stressed: StressedBooks, { name, moves }: Given, fundCents: number): Breaking {
  const percents = moves.map(({ percent }) => Number(percent));
  const [lead] = percents.toSorted((a, b) => Math.abs(b) - Math.abs(a));
  const size = Math.abs(lead) || 1;
  const most = Math.floor(Math.min(1e6, (9999 * size) / Math.max(0, ...percents.map((each) => -each))));
  const search = (count: number): Breaking['one'] => {
    const coverAt = (step: number) => {
      const scaled = moves.map((move, index) => ({
        ...move,
        percent: ((percents[index] * step) / size / 100).toFixed(8),
      }));
      const percent = ((Math.sign(lead) * step) / 100 + 0).toFixed(2);
      return { ...coverOf(count, [casesOf(stressed, name, givenPath(scaled))], fundCents), percent };
    };
    let [holds, breaks] = [-1, 0];
    for (; coverAt(breaks).covered; breaks = Math.min(most, Math.max(400, 4 * breaks))) {
      if (breaks === most) return null;
      holds = breaks;
    }
    while (breaks - holds > 1) {
      const middle = Math.floor((holds + breaks) / 2);
      if (coverAt(middle).covered) holds = middle;
      else breaks = middle;
    }
    return coverAt(breaks);
  };
  return { shock: name, one: search(1), two: search(2) };
}

function pastCases(stressed: StressedBooks, date: string, worst: number) {
  const { books, held } = stressed;
  const [past, model] = [new PastMoves(books, date), new RiskModel(books, date)];
  const starts =
    worst === 0 ? [] : past.worstStarts(worst, new Map(held.map((each) => [each.security.cusip, each.grossCents])));
  return starts.map((start) => {
    const standIns = { byClassCents: 0, byHaircutCents: 0 };
    return { cases: casesOf(stressed, past.nameOf(start), pastPath(past, start, model, standIns)), ...standIns };
  });
}

export async function stress(
  log: Log,
  { reverse, ...point }: Point & Pick<StressOptions, 'reverse'>,
  given: readonly Given[],
  worst = given.length === 0 ? 10 : 0,
): Promise<StressResult> {
  const { books, position } = await View.at(log, point);
  if (books.memberships.active().length === 0) throw new InputError('the log has no members to stress');
  const unknown = given.flatMap(({ moves }) => moves).find(({ cusip }) => cusip && !books.reference.cusips.has(cusip));
  if (unknown) throw new InputError(`security ${unknown.cusip} is not listed`);
  const date = marginDate(books);
  const stressed = await StressedBooks.of(log, books);
  const past = pastCases(stressed, date, worst);
  const byShock = [
    ...given.map(({ name, moves }) => casesOf(stressed, name, givenPath(moves))),
    ...past.map(({ cases }) => cases),
  ];
  if (byShock.length === 0 && !reverse)
    throw new InputError("the log's prices hold no three-day move to take; give a shock");
  if (byShock.length === 0) byShock.push(casesOf(stressed, 'no move', givenPath([])));

  const depositsCents = sum(byShock[0], ({ depositCents }) => depositCents);
  const fundCents = depositsCents + (await contributionLeftCents(log, books, date));
  const defaults = byShock[0]
    .map((_, index) => byShock.map((cases) => cases[index]).sort(worstFirst)[0])
    .sort(worstFirst)
    .map(({ member, shock, lossCents, depositCents, uncoveredCents }, index) => ({
      rank: index + 1,
      member,
      shock,
      loss: formatCents(lossCents),
      deposit: formatCents(depositCents),
      uncovered: formatCents(uncoveredCents),
    }));
  const [{ byClassCents = 0, byHaircutCents = 0 } = {}] = past.toSorted(
    (a, b) => b.byClassCents + b.byHaircutCents - a.byClassCents - a.byHaircutCents,
  );
  const withoutHistory = { byClass: formatCents(byClassCents), byHaircut: formatCents(byHaircutCents) };
  const warnings = given
    .filter(({ moves }) => !stressed.held.some(({ security }) => moves.some((move) => isMoved(move, security))))
    .map(({ name }) => `The shock ${JSON.stringify(name)} moves nothing that anybody holds.`);
  if (byClassCents + byHaircutCents > 0) {
    warnings.push(
      `Positions with no history in a span were moved with their class (${grouped(withoutHistory.byClass)}) or by their haircut (${grouped(withoutHistory.byHaircut)}).`,
    );
  }
  return {
    date,
    position,
    shocks: byShock.map(([{ shock }]) => shock),
    fund: formatCents(depositsCents),
    coverOne: coverOf(1, byShock, fundCents),
    coverTwo: coverOf(2, byShock, fundCents),
    defaults,
    withoutHistory,
    ...(reverse && {
      reverse: (given.length > 0 ? given : ALL_PRICES).map((shock) => breaking(stressed, shock, fundCents)),
    }),
    warnings,
    markings: await log.markings(),
  };
}
