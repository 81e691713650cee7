// How often the whole loss on each day's portfolio, by the end of the margin's horizon, exceeded the margin.

import { setImmediate } from 'node:timers/promises';
import { formatCents } from '../../events/amounts.ts';
import { addDays } from '../../events/dates.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import type { SuspectMove } from '../doubts/suspect-moves.ts';
import { suspectsInWords } from '../doubts/suspect-moves.ts';
import { NotFoundError } from '../errors.ts';
import { firstFew } from '../first-few.ts';
import { booksAt } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { counted, grouped } from '../reports/cells.ts';
import { type HeldDay, heldAtClose, isExceeded, Judge, type Observation } from './backtest-days.ts';
import { kupiec } from './kupiec.ts';

const TARGET_RATE = 0.01;
const WORST_DAYS = 3;
/** A verdict needs enough days to see one exceedance at the target rate, and most of the days and of the value [A]. */
const LEAST_FOR_A_VERDICT = { days: 100, share: 2 / 3 };
const MOST_NAMED = 20;
/** A day is judged on the books of about a week past its horizon, so that closes which came a little late count. */
const GRACE_DAYS = 7;

export interface BacktestOptions {
  readonly from?: string;
  readonly through?: string;
  readonly member?: string;
  /** Hold the whole loss against the whole requirement (the default), or the later loss against the volatility charge. */
  readonly against?: 'required' | 'volatility';
  readonly signal?: AbortSignal;
  readonly onProgress?: (daysDone: number, days: number) => void;
}

export interface Coverage {
  /** Closes at which there was a portfolio that its own prices can judge. */
  readonly days: number;
  readonly exceedances: number;
  /** In percent. */
  readonly coverage: string;
  readonly meetsTarget: boolean;
  /** What that coverage cost. */
  readonly averageMargin: string;
  readonly kupiec: string;
  readonly pValue: string;
}

export interface MemberBacktest extends Coverage {
  readonly member: string;
  /** By loss over margin, worst first. */
  readonly worstDays: readonly { date: string; loss: string; margin: string }[];
  /** Every day that was judged, oldest first. Only when one member is asked for. A gain is a negative loss. */
  readonly daily?: readonly { date: string; loss: string; margin: string; exceeded: boolean }[];
}

export interface BacktestResult {
  readonly from: string;
  readonly through: string;
  readonly against: 'required' | 'volatility';
  readonly overall: Coverage & {
    /** The member-days that had a portfolio and could not be judged, and their share of all value held, in percent. */
    readonly leftOut: number;
    readonly valueLeftOut: string;
    /** False if too little was judged. `meetsTarget` then says nothing. */
    readonly conclusive: boolean;
  };
  /** The answer in a sentence or two. */
  readonly headline: string;
  /** Days that were left out, though the loss had passed the margin at the latest closes. Worst first. */
  readonly unjudgedExceedances: readonly { member: string; date: string; loss: string; margin: string }[];
  /** The suspect moves that lost money in a portfolio whose loss exceeded its margin. */
  readonly suspectMoves: readonly SuspectMove[];
  readonly members: readonly MemberBacktest[];
  readonly notes: readonly string[];
  readonly markings: readonly Marking[];
}

const presented = ({ date, lossCents, marginCents }: Observation) => ({
  date,
  loss: formatCents(lossCents),
  margin: formatCents(marginCents),
});

function coverageOf(observations: readonly Observation[]): Coverage {
  const days = observations.length;
  const exceedances = observations.filter(isExceeded).length;
  const { statistic, pValue } = kupiec(days, exceedances, TARGET_RATE);
  const coverage = (Math.floor((10_000 * (days - exceedances)) / days) / 100).toFixed(2);
  return {
    days,
    exceedances,
    coverage,
    meetsTarget: 100 * exceedances <= days,
    averageMargin: formatCents(
      Math.round(observations.reduce((total, { marginCents }) => total + marginCents, 0) / days),
    ),
    kupiec: statistic.toFixed(2),
    pValue: pValue.toFixed(4),
  };
}

function headlineOf({
  from,
  through,
  against,
  overall,
}: Pick<BacktestResult, 'from' | 'through' | 'against' | 'overall'>): string {
  const { days, exceedances, coverage, meetsTarget, leftOut, valueLeftOut, conclusive } = overall;
  const [margin, judged] = [
    against === 'required' ? 'the requirement' : 'the volatility charge',
    counted(days, 'member-day'),
  ];
  const verdict = conclusive
    ? `From ${from} to ${through}, ${margin} covered the loss on ${coverage}% of ${judged}: ${meetsTarget ? 'at or above' : 'UNDER'} the 99% target.`
    : `No verdict, as too little could be judged. From ${from} to ${through}, the loss exceeded ${margin} on ${grouped(exceedances)} of ${judged}.`;
  return leftOut === 0
    ? verdict
    : `${verdict} Left out for want of closes: ${counted(leftOut, 'member-day')}, with ${valueLeftOut}% of the value held.`;
}

export async function backtest(log: Log, options: BacktestOptions): Promise<BacktestResult> {
  const end = await log.end();
  const closes = (await log.closes(end)).filter(({ date }) => date >= (options.from ?? date));
  const judge = new Judge();
  const waiting: HeldDay[] = [];
  for (const [done, { date, position }] of closes.entries()) {
    const isWanted = date <= (options.through ?? date);
    if (!isWanted && waiting.length === 0) break;
    const books = await booksAt(log, position);
    while (waiting.length > 0 && addDays(waiting[0].horizon, GRACE_DAYS) <= date)
      for (const day of waiting.splice(0, 1)) judge.judge(books, day);
    const held = isWanted && heldAtClose(books, date, options);
    if (held) waiting.push(held);
    options.onProgress?.(done + 1, closes.length);
    await setImmediate();
    options.signal?.throwIfAborted();
  }
  const last = await booksAt(log, end);
  for (const day of waiting) judge.judge(last, day);

  const all = [...judge.byMember.values()].flat();
  const leftOut =
    judge.leftOut > 0 &&
    `Left out: ${counted(judge.leftOut, 'member-day')} on which over a tenth of the value held had no close on the last day of its horizon.`;
  const severity = ({ lossCents, marginCents }: Observation): number => lossCents / Math.max(1, marginCents);
  const unjudgedExceedances = judge.passed
    .sort((a, b) => severity(b) - severity(a))
    .slice(0, MOST_NAMED)
    .map((each) => ({ member: each.member, ...presented(each) }));
  const passed =
    unjudgedExceedances.length > 0 &&
    `On days that were left out, the loss had passed the margin at the latest closes: ${firstFew(
      unjudgedExceedances.map(
        ({ member, date, loss, margin }) => `${member} on ${date} (${grouped(loss)} against ${grouped(margin)})`,
      ),
      3,
    )}.`;
  if (all.length === 0) {
    const problem = 'there is nothing to backtest: no closed day has a portfolio and the closes of the days after it';
    throw new NotFoundError([problem, [leftOut, passed].filter(Boolean).join(' ')].filter(Boolean).join('. '));
  }
  const members = [...judge.byMember.keys()].sort().map((member): MemberBacktest => {
    const own = judge.byMember.get(member) ?? [];
    const worst = own.toSorted((a, b) => severity(b) - severity(a)).slice(0, WORST_DAYS);
    const daily = options.member && own.map((day) => ({ ...presented(day), exceeded: isExceeded(day) }));
    return { member, ...coverageOf(own), worstDays: worst.map(presented), ...(daily && { daily }) };
  });
  const unpriced = ((100 * judge.unpricedCents) / judge.grossCents).toFixed(1);
  const suspectMoves = [...judge.suspects.values()];
  const notes = [
    leftOut,
    judge.notEnded > 0 &&
      `Not judged yet: ${counted(judge.notEnded, 'member-day')} whose horizon lies past the end of the log.`,
    passed,
    suspectMoves.length > 0 && `Exceedances may rest on suspect moves: ${suspectsInWords(suspectMoves)}.`,
    judge.unpricedCents > 0 &&
      `${unpriced}% of the value judged had no close on the last day of its horizon, so its latest close stood.`,
  ].filter((note) => note !== false);
  const span = { from: judge.dates[0], through: judge.dates[judge.dates.length - 1] };
  const valueJudged = judge.grossCents / (judge.grossCents + judge.leftOutCents);
  const conclusive =
    all.length >= LEAST_FOR_A_VERDICT.days &&
    Math.min(valueJudged, all.length / (all.length + judge.leftOut)) >= LEAST_FOR_A_VERDICT.share;
  const overall = {
    ...coverageOf(all),
    leftOut: judge.leftOut,
    valueLeftOut: (100 - 100 * valueJudged).toFixed(1),
    conclusive,
  };
  const against = options.against ?? 'required';
  return {
    ...span,
    against,
    headline: headlineOf({ ...span, against, overall }),
    overall,
    unjudgedExceedances,
    suspectMoves,
    members,
    notes,
    markings: await log.markings(),
  };
}
