// Every member's default under a set of shocks. The close-out is the one that a what-if's default uses.
import { z } from 'zod';
import { formatCents, sum } from '../../events/amounts.ts';
import { addDays, compareText } from '../../events/dates.ts';
import * as v from '../../events/values.ts';
import type { Books } from '../../projections/books.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { InputError } from '../errors.ts';
import type { Log } from '../log/log.ts';
import { type Point, View } from '../reports/view.ts';
import { marginDate } from '../rules/clearing-fund/deposits.ts';
import { exposedCusips } from '../rules/clearing-fund/exposures.ts';
import { findMark, valueAt } from '../rules/marks.ts';
import { Tally } from '../rules/tally.ts';
import { CLOSE_OUT_DAYS, guaranteedIn, proceedsCents, type Resources, resourcesOf, stillOwed } from './close-out.ts';
import { isMoved, movedPrice, priceMove } from './shocks.ts';
import { PastMoves } from './worst-days.ts';

export const shocksSchema = z.array(z.strictObject({ name: v.text, moves: z.array(priceMove).min(1) })).max(1000);
export type Shock = z.input<typeof shocksSchema>[number];

export interface StressOptions extends Point {
  /** Each moves the latest closes, which then stand for all three days. */
  readonly shocks?: readonly Shock[];
  /** How many of the worst three-day spans in the log's prices to add (default: 10 if no shock is given, else none). */
  readonly worst?: number;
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

export interface StressResult {
  readonly date: string;
  readonly position: number;
  readonly shocks: readonly string[];
  readonly fund: string;
  readonly coverOne: Cover;
  readonly coverTwo: Cover;
  readonly defaults: readonly StressedDefault[];
  readonly warnings: readonly string[];
  readonly markings: readonly Marking[];
}

type Case = { member: string; shock: string; lossCents: number; depositCents: number; uncoveredCents: number };

const worstFirst = (a: Case, b: Case): number =>
  b.uncoveredCents - a.uncoveredCents || b.lossCents - a.lossCents || compareText(a.member, b.member);

function coverOf(count: number, byShock: readonly Case[][], { houseCents, members }: Resources): Cover {
  const fundCents = houseCents + sum(members, ({ depositCents }) => depositCents);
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

/** What each member's positions would fetch under each shock: the given ones, then the past ones. */
function closeOuts(books: Books, date: string, given: z.output<typeof shocksSchema>, worst: number) {
  const held = exposedCusips(books).flatMap((cusip) => {
    const mark = findMark(books, cusip, addDays(date, 1));
    return mark ? { security: books.reference.security(cusip), mark } : [];
  });
  const grossOf = ({ security, mark }: (typeof held)[number]): [string, number] => [
    security.cusip,
    sum(guaranteedIn(books, security.cusip), ({ quantity }) => Math.abs(valueAt(mark, quantity))),
  ];
  const past = new PastMoves(books, date);
  const starts = worst === 0 ? [] : past.worstStarts(worst, new Map(held.map(grossOf)));
  const names = [...given.map(({ name }) => name), ...starts.map((start) => past.nameOf(start))];
  const proceeds = names.map(() => new Tally(books));

  for (const { security, mark } of held) {
    const paths = [
      ...given.map(({ moves }) =>
        new Array<number>(CLOSE_OUT_DAYS).fill(
          movedPrice(
            mark.priceMicros,
            moves.filter((move) => isMoved(move, security)),
          ),
        ),
      ),
      ...past.paths(security.cusip, mark.priceMicros, starts),
    ];
    for (const { member, quantity } of guaranteedIn(books, security.cusip)) {
      for (let shock = 0; shock < paths.length; shock++)
        proceeds[shock].add(member, proceedsCents(quantity, paths[shock], mark.pricedPer));
    }
  }
  const idle = given.filter(({ moves }) => !held.some(({ security }) => moves.some((move) => isMoved(move, security))));
  return {
    names,
    proceeds,
    warnings: idle.map(({ name }) => `The shock ${JSON.stringify(name)} moves nothing that anybody holds.`),
  };
}

export async function stress(
  log: Log,
  point: Point,
  given: z.output<typeof shocksSchema>,
  worst = given.length === 0 ? 10 : 0,
): Promise<StressResult> {
  const { books, position } = await View.at(log, point);
  if (books.reference.members.names.length === 0) throw new InputError('the log has no members to stress');
  const unknown = given.flatMap(({ moves }) => moves).find(({ cusip }) => cusip && !books.reference.cusips.has(cusip));
  if (unknown) throw new InputError(`security ${unknown.cusip} is not listed`);
  const date = marginDate(books);
  const { names, proceeds, warnings } = closeOuts(books, date, given, worst);
  if (names.length === 0) throw new InputError("the log's prices hold no three-day move to take; give a shock");

  const resources = resourcesOf(books, date);
  const owed = stillOwed(books);
  const byShock = names.map((shock, index) =>
    resources.members.map(({ member, depositCents }): Case => {
      const lossCents = Math.max(0, owed.of(member) - proceeds[index].of(member));
      return { member, shock, lossCents, depositCents, uncoveredCents: Math.max(0, lossCents - depositCents) };
    }),
  );
  const defaults = resources.members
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
  return {
    date,
    position,
    shocks: names,
    fund: formatCents(sum(resources.members, ({ depositCents }) => depositCents)),
    coverOne: coverOf(1, byShock, resources),
    coverTwo: coverOf(2, byShock, resources),
    defaults,
    warnings,
    markings: await log.markings(),
  };
}
