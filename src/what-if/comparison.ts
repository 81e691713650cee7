import { formatCents, sum } from '../../events/amounts.ts';
import type { DayFigures } from './figures.ts';

const MOVERS = 20;

export interface Compared {
  readonly actual: string;
  readonly whatIf: string;
  readonly change: string;
}

export interface ComparedDay {
  readonly date: string;
  /** False past the end of the log, where `actual` is the same day run with no change. */
  readonly recorded: boolean;
  readonly failValue: Compared;
  readonly settledValue: Compared;
  readonly borrowedValue: Compared;
  /** What the paying members pay in. */
  readonly money: Compared;
  readonly fundRequired: Compared;
}

export interface Comparison {
  readonly days: readonly ComparedDay[];
  /** Those that moved most: their money over all the days, and their highest requirement. */
  readonly members: readonly { member: string; money: Compared; fundRequired: Compared }[];
  /** Those that moved most: the value of their fails on an average day. */
  readonly securities: readonly { cusip: string; symbol: string | null; failValue: Compared }[];
}

const compared = (actual: number, whatIf: number): Compared => ({
  actual: formatCents(actual),
  whatIf: formatCents(whatIf),
  change: formatCents(whatIf - actual),
});

type Pair = readonly [actual: DayFigures, whatIf: DayFigures];

/** By the sum of each day's difference, so that what comes back the next day still counts. */
function movers(
  pairs: readonly Pair[],
  namesIn: (day: DayFigures) => Iterable<string>,
  moved: (pair: Pair, name: string) => number,
): string[] {
  return [...new Set(pairs.flat().flatMap((day) => [...namesIn(day)]))]
    .sort()
    .map((name) => ({ name, by: pairs.reduce((total, pair) => total + moved(pair, name), 0) }))
    .filter(({ by }) => by > 0)
    .sort((a, b) => b.by - a.by)
    .slice(0, MOVERS)
    .map(({ name }) => name);
}

export function compare(
  actual: readonly DayFigures[],
  whatIf: readonly DayFigures[],
  isRecorded: (date: string) => boolean,
): Comparison {
  const pairs = actual.flatMap((day): Pair[] =>
    whatIf.filter(({ date }) => date === day.date).map((other) => [day, other]),
  );
  const across = (figure: (days: DayFigures[]) => number): Compared =>
    compared(figure(pairs.map(([day]) => day)), figure(pairs.map(([, day]) => day)));
  // A member or a fail that one side lacks is a true zero there.
  const money = (day: DayFigures, member: string): number => day.members.get(member)?.totalCents ?? 0;
  const required = (day: DayFigures, member: string): number => day.members.get(member)?.requiredCents ?? 0;
  const failing = (day: DayFigures, cusip: string): number => day.fails.get(cusip)?.cents ?? 0;

  return {
    days: pairs.map(([{ date, totals: was }, { totals: is }]) => ({
      date,
      recorded: isRecorded(date),
      failValue: compared(was.failValue, is.failValue),
      settledValue: compared(was.settledValue, is.settledValue),
      borrowedValue: compared(was.borrowedValue, is.borrowedValue),
      money: compared(was.money, is.money),
      fundRequired: compared(was.fundRequired, is.fundRequired),
    })),
    members: movers(
      pairs,
      (day) => day.members.keys(),
      ([was, is], member) =>
        Math.abs(money(is, member) - money(was, member)) + Math.abs(required(is, member) - required(was, member)),
    ).map((member) => ({
      member,
      money: across((days) => sum(days, (day) => money(day, member))),
      fundRequired: across((days) => Math.max(...days.map((day) => required(day, member)))),
    })),
    securities: movers(
      pairs,
      (day) => day.fails.keys(),
      ([was, is], cusip) => Math.abs(failing(is, cusip) - failing(was, cusip)),
    ).map((cusip) => ({
      cusip,
      symbol:
        pairs
          .flat()
          .find((day) => day.fails.has(cusip))
          ?.fails.get(cusip)?.symbol ?? null,
      failValue: across((days) => Math.round(sum(days, (day) => failing(day, cusip)) / days.length)),
    })),
  };
}
