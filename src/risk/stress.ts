// Every member's default under a set of shocks. The close-out is a real default's.

import { formatCents, sum } from '../../events/amounts.ts';
import type { Books } from '../../projections/books.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { contributionLeftCents } from '../defaults/losses.ts';
import type { SuspectMove } from '../doubts/suspect-moves.ts';
import { suspectsInWords } from '../doubts/suspect-moves.ts';
import { InputError } from '../errors.ts';
import type { Log } from '../log/log.ts';
import { grouped } from '../reports/cells.ts';
import type { Point } from '../reports/view.ts';
import { View } from '../reports/view.ts';
import { RiskModel } from '../rules/clearing-fund/classification.ts';
import { marginDate } from '../rules/clearing-fund/deposits.ts';
import { groupBy } from '../rules/group-by.ts';
import type { Cover } from './cover.ts';
import { casesOf, coverOf, worstFirst } from './cover.ts';
import type { Breaking } from './reverse-stress.ts';
import { ALL_PRICES, breaking } from './reverse-stress.ts';
import type { GivenShock, Shock } from './shocks.ts';
import { isMoved } from './shocks.ts';
import type { HoldingLoss, Path, StressedSecurity } from './stressed-losses.ts';
import { basisOf, givenPath, pastPath, StressedBooks } from './stressed-losses.ts';
import { PastMoves } from './worst-days.ts';

export interface StressOptions extends Point {
  /** Each moves the latest closes, which then stand for all three days. */
  readonly shocks?: readonly Shock[];
  /** How many of the worst three-day spans in the log's prices to add (default: 10 if no shock is given, else none). */
  readonly worst?: number;
  /** Also find the smallest move at which the fund no longer covers: of each shock's shape, or else of all prices. */
  readonly reverse?: boolean;
}

/** One security's part of a member's loss. */
export interface StressedHolding {
  readonly cusip: string;
  readonly symbol: string | null;
  readonly quantity: number;
  readonly loss: string;
  /** From its latest close to the worst close for the member in the close-out's three days, in percent. */
  readonly move: string;
  /** For a span of the past: its first and last day. */
  readonly from?: string;
  readonly through?: string;
  /** In such a span it makes its `own` move, or for want of a history that of its `class`, or its `haircut`. */
  readonly basis: 'given' | 'own' | 'class' | 'haircut';
  /** Set if its move has a suspect one in it. */
  readonly suspect?: string;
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
  /** The largest parts of the loss. Gains elsewhere may offset them. */
  readonly securities: readonly StressedHolding[];
}

export interface StressVerdict {
  readonly shocks: readonly string[];
  readonly coverOne: Cover;
  readonly coverTwo: Cover;
  readonly defaults: readonly StressedDefault[];
}

export interface StressResult extends StressVerdict {
  readonly date: string;
  readonly position: number;
  readonly fund: string;
  /** In the past span with most of it: the value that had no history there, and moved with its class or by its haircut. */
  readonly withoutHistory: { readonly byClass: string; readonly byHaircut: string };
  /** The suspect moves within the spans, those that move most value first. */
  readonly suspectMoves: readonly SuspectMove[];
  /** If there are any: the answer with each of them taken for no move, and the spans chosen again. */
  readonly withoutSuspectMoves?: StressVerdict;
  readonly reverse?: readonly Breaking[];
  readonly warnings: readonly string[];
  readonly markings: readonly Marking[];
}

const SECURITIES_NAMED = 5;

interface Scene {
  readonly name: string;
  readonly path: Path;
  readonly about: (held: StressedSecurity) => Pick<StressedHolding, 'basis' | 'from' | 'through' | 'suspect'>;
}

const givenScene = ({ name, moves }: GivenShock): Scene => ({
  name,
  path: givenPath(moves),
  about: () => ({ basis: 'given' }),
});

function pastScenes(stressed: StressedBooks, date: string, worst: number, skipsSuspects: boolean) {
  const [past, model] = [new PastMoves(stressed.books, date, skipsSuspects), new RiskModel(stressed.books, date)];
  const gross = new Map(stressed.held.map(({ security, grossCents }) => [security.cusip, grossCents]));
  const starts = worst === 0 ? [] : past.worstStarts(worst, gross);
  const scenes = starts.map((start): Scene => {
    const { from, through } = past.datesOf(start);
    function about(held: StressedSecurity): ReturnType<Scene['about']> {
      const basis = basisOf(past, start, held);
      const [suspect] = skipsSuspects || basis !== 'own' ? [] : past.suspectsIn(held.security.cusip, start);
      return { from, through, basis, ...(suspect && { suspect: suspect.why }) };
    }
    return { name: `${from} to ${through}`, path: pastPath(past, start, model), about };
  });
  return { past, starts, scenes };
}

function holdingOf({ held, quantity, prices, lossCents }: HoldingLoss, { about }: Scene): StressedHolding {
  const { cusip, symbol = null } = held.security;
  const move = 100 * ((quantity > 0 ? Math.min(...prices) : Math.max(...prices)) / held.mark.priceMicros - 1);
  return { cusip, symbol, quantity, loss: formatCents(lossCents), move: move.toFixed(2), ...about(held) };
}

function verdictOf(stressed: StressedBooks, scenes: readonly Scene[], fundCents: number): StressVerdict {
  const byShock = scenes.map((scene) => casesOf(stressed, scene.name, scene.path).map((each) => ({ ...each, scene })));
  const worst = byShock[0].map((_, index) => byShock.map((cases) => cases[index]).sort(worstFirst)[0]).sort(worstFirst);
  const holdings = new Map(
    scenes.flatMap((scene) => {
      const members = new Set(worst.flatMap((each) => (each.scene === scene && each.lossCents > 0 ? each.member : [])));
      return [...stressed.largestLosses(scene.path, members, SECURITIES_NAMED)];
    }),
  );
  return {
    shocks: scenes.map(({ name }) => name),
    coverOne: coverOf(1, byShock, fundCents),
    coverTwo: coverOf(2, byShock, fundCents),
    defaults: worst.map(({ member, shock, scene, lossCents, depositCents, uncoveredCents }, index) => ({
      ...{ rank: index + 1, member, shock, loss: formatCents(lossCents) },
      ...{ deposit: formatCents(depositCents), uncovered: formatCents(uncoveredCents) },
      securities: (holdings.get(member) ?? []).map((each) => holdingOf(each, scene)),
    })),
  };
}

/** What the past spans rest on, beside real moves. */
function doubtsAbout({ held }: StressedBooks, past: PastMoves, starts: readonly number[]) {
  const standIns = starts.map((start) => {
    const byBasis = groupBy(held, (each) => basisOf(past, start, each));
    return ['class', 'haircut'].map((basis) => sum(byBasis.get(basis) ?? [], ({ grossCents }) => grossCents));
  });
  const [[byClass, byHaircut] = [0, 0]] = standIns.sort((a, b) => sum(b, Number) - sum(a, Number));
  const ranked = (movesOf: (cusip: string) => SuspectMove[]): SuspectMove[] =>
    held
      .flatMap(({ security, grossCents }) =>
        movesOf(security.cusip).map((move) => ({
          move,
          cents: grossCents * Math.abs(Number(move.to) / Number(move.from) - 1),
        })),
      )
      .sort((a, b) => b.cents - a.cents)
      .map(({ move }) => move);
  const suspectMoves = ranked((cusip) =>
    starts.flatMap((start) => (past.own(cusip, start) ? past.suspectsIn(cusip, start) : [])),
  );
  const stale = ranked((cusip) =>
    starts.length === 0 ? [] : past.suspectsIn(cusip).filter(({ kind }) => kind === 'stale'),
  );
  const withoutHistory = { byClass: formatCents(byClass), byHaircut: formatCents(byHaircut) };
  const warnings = [
    byClass + byHaircut > 0 &&
      `Positions with no history in a span were moved with their class (${grouped(withoutHistory.byClass)}) or by their haircut (${grouped(withoutHistory.byHaircut)}).`,
    stale.length > 0 &&
      `A move after a stale close is no move of three days, and counts as no history: ${suspectsInWords(stale, 1)}.`,
    suspectMoves.length > 0 &&
      `The spans hold suspect moves, so the answer is also given without them: ${suspectsInWords(suspectMoves)}.`,
  ];
  return { withoutHistory, suspectMoves, warnings: warnings.filter((warning) => warning !== false) };
}

const USUAL_SPANS = 10;

/** The largest loss beyond a member's own deposit in the usual spans, without suspect moves. Undefined if there is no span. */
export async function largestUncoveredCents(log: Log, books: Books): Promise<number | undefined> {
  const stressed = await StressedBooks.of(log, books);
  const { scenes } = pastScenes(stressed, marginDate(books), USUAL_SPANS, true);
  return scenes
    .flatMap(({ name, path }) => casesOf(stressed, name, path))
    .sort(worstFirst)
    .at(0)?.uncoveredCents;
}

export async function stress(
  log: Log,
  { reverse, ...point }: Point & Pick<StressOptions, 'reverse'>,
  given: readonly GivenShock[],
  worst = given.length === 0 ? USUAL_SPANS : 0,
): Promise<StressResult> {
  const { books, position } = await View.at(log, point);
  if (books.memberships.active().length === 0) throw new InputError('the log has no members to stress');
  if (reverse && given.some(({ moves }) => moves.every(({ percent }) => Number(percent) === 0)))
    throw new InputError('a shock of 0% has no direction, so it cannot be made larger');
  const unknown = given.flatMap(({ moves }) => moves).find(({ cusip }) => cusip && !books.reference.cusips.has(cusip));
  if (unknown) throw new InputError(`security ${unknown.cusip} is not listed`);

  const date = marginDate(books);
  const stressed = await StressedBooks.of(log, books);
  const { past, starts, scenes: spans } = pastScenes(stressed, date, worst, false);
  const scenes = [...given.map(givenScene), ...spans];
  if (scenes.length === 0 && !reverse)
    throw new InputError("the log's prices hold no three-day move to take; give a shock");
  if (scenes.length === 0) scenes.push(givenScene({ name: 'no move', moves: [] }));

  const depositsCents = sum(books.memberships.active(), (member) => books.fund.depositCents(member));
  const fundCents = depositsCents + (await contributionLeftCents(log, books, date));
  const { warnings, ...doubts } = doubtsAbout(stressed, past, starts);
  const without = doubts.suspectMoves.length > 0 && [
    ...given.map(givenScene),
    ...pastScenes(stressed, date, worst, true).scenes,
  ];
  const idle = given.filter(
    ({ moves }) => !stressed.held.some(({ security }) => moves.some((move) => isMoved(move, security))),
  );
  return {
    ...{ date, position, fund: formatCents(depositsCents), ...verdictOf(stressed, scenes, fundCents), ...doubts },
    ...(without && { withoutSuspectMoves: verdictOf(stressed, without, fundCents) }),
    ...(reverse && {
      reverse: (given.length > 0 ? given : ALL_PRICES).map((shock) => breaking(stressed, shock, fundCents)),
    }),
    warnings: [
      ...(stressed.held.length === 0 ? ['Nobody holds an unsettled position, so no shock can cause a loss.'] : []),
      ...idle.map(({ name }) => `The shock ${JSON.stringify(name)} moves nothing that anybody holds.`),
      ...warnings,
    ],
    markings: await log.markings(),
  };
}
