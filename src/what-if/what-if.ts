// A what-if is the same engine on a branch in memory.

import { pack } from '../../events/batching.ts';
import { addDays } from '../../events/dates.ts';
import type { Books } from '../../projections/books.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import type { DefaultReport } from '../defaults/losses.ts';
import { reportDefaults, warningsOfDefault } from '../defaults/losses.ts';
import { findingsOnRecord } from '../engine/findings/findings.ts';
import { settle } from '../engine/operations/settle.ts';
import { Writer } from '../engine/writing/writer.ts';
import { InputError } from '../errors.ts';
import { copyRecords } from '../log/copy.ts';
import { booksAt } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { writeNewLog } from '../log/saving.ts';
import { Workload } from '../log/workload.ts';
import { grouped } from '../reports/cells.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import { comingDate } from '../rules/day/today.ts';
import { isClosedOut } from '../rules/membership/close-out.ts';
import type { Alteration } from './alteration.ts';
import { BranchRun, EXTENSION_SEED } from './branch-run.ts';
import { type Comparison, compare } from './comparison.ts';
import type { Survives } from './figures.ts';
import { figuresOf } from './figures.ts';
import { memberDefault } from './member-default.ts';
import { priceShock } from './price-shock.ts';
import { reasonsFor } from './reasons.ts';
import type { Change, ReadScenario } from './scenario.ts';
import { shift } from './shift.ts';
import { add, adoptRevision, amendRulebook, lendInventory, meetCalls, omit } from './simple-changes.ts';
import { beforeEarlyTrades, checkNames, recordThrough, type Span, spanOf } from './span.ts';
import type { ChangedVerdict } from './verdict-changes.ts';

export interface WhatIfOptions {
  /** Keep the branch in this new file, as a log marked hypothetical. */
  readonly out?: string;
  readonly signal?: AbortSignal;
  readonly onProgress?: (done: number, total: number) => void;
}

export interface WhatIfResult extends Comparison {
  readonly from: string;
  readonly through: string;
  /** The position up to which the branch shares the log. */
  readonly branchedAt: number;
  /** Why it came out so, or where to look, in sentences. */
  readonly reasons: readonly string[];
  readonly defaults: readonly DefaultReport[];
  /** How many recorded submissions were decided otherwise, and the first thousand of them. */
  readonly verdictsChanged: number;
  readonly verdicts: readonly ChangedVerdict[];
  readonly warnings: readonly string[];
  readonly markings: readonly Marking[];
}

/** A close-out's prices are all recorded within this many days of the default. */
const CLOSE_OUT_CALENDAR_DAYS = 14;

/** A close-out is followed past the scenario's end for at most so many settlement days. */
const MOST_DAYS_FOLLOWED = 60;

async function alterationOf(change: Change, log: Log, span: Span, later: Books): Promise<Alteration> {
  switch (change.change) {
    case 'shockPrice':
      return priceShock(change, span, later);
    case 'shift':
      return shift(log, span, change);
    case 'meetCalls':
      return meetCalls(change);
    case 'amendRulebook':
      return amendRulebook(change, span);
    case 'omit':
      return omit(change);
    case 'add':
      return add(change);
    case 'lendInventory':
      return lendInventory(change);
    case 'adoptRevision':
      return adoptRevision();
    case 'default': {
      const { member, date = span.firstDate } = change;
      const problem = calendarOf(span.opening).notSettling(date)?.message;
      if (!problem && date >= span.firstDate && date <= span.through) return memberDefault(member, date);
      throw new InputError(
        `the default of ${member}: ${problem ?? `${date} lies outside the scenario, ${span.firstDate} to ${span.through}`}`,
      );
    }
  }
}

interface Plan {
  readonly span: Span;
  /** Where the branch leaves the log: the span's start, or further back for trades that were recorded early. */
  readonly start: number;
  readonly alterations: readonly Alteration[];
  readonly marking: Marking | undefined;
}

async function runBranch(log: Log, branch: Log, { span, start, alterations, marking }: Plan, options: WhatIfOptions) {
  const opening = start === span.start ? span.opening : await booksAt(log, start);
  return new Writer(branch, opening.fork()).work(async (session) => {
    const run = new BranchRun(
      session,
      alterations.flatMap(({ early }) => early ?? []),
      options.signal,
    );
    if (marking) await session.submit(pack({ type: 'Provenance', ...marking }));

    const last = await recordThrough(log, span.through);
    const workload = options.onProgress && new Workload(log.store, { after: start, through: last }, 'deciding');
    let reached = start;
    async function redoThrough(through: number, compared: boolean): Promise<void> {
      for await (const commit of log.commits(reached, through)) {
        await run.redo(commit, compared, findingsOnRecord(log, commit));
        if (compared && workload) options.onProgress?.(workload.at(commit[commit.length - 1].position), workload.total);
      }
      reached = Math.max(reached, through);
    }

    if (start < span.start) await run.at({ before: 'start', date: span.firstDate });
    await redoThrough(span.start, true);
    run.alterations = alterations;
    await run.at({ before: 'start', date: span.firstDate });
    await redoThrough(last, true);
    await run.settleThrough(span.through);

    // The house's cash is followed until the close-out has ended, even past the scenario's end.
    const isUnderWay = () =>
      session.books.memberships.closeOuts().some(({ member }) => !isClosedOut(session.books, member));
    for (let days = 0; days < MOST_DAYS_FOLLOWED && !session.books.day.open && isUnderWay(); days++) {
      const date = comingDate(session.books);
      await redoThrough(await recordThrough(log, date), false);
      await run.settleThrough(date);
    }
    return run;
  });
}

/** The record itself, and past its end the same days run with no change. */
async function baselineOf(log: Log, through: string, signal: AbortSignal | undefined): Promise<Log> {
  const end = await log.end();
  if ((await log.closes(end)).some(({ date }) => date >= through)) return log;
  const extended = log.branch(end);
  await settle(new Writer(extended), through, { seed: EXTENSION_SEED, signal, force: true });
  return extended;
}

const hasActed = ({ change }: Change, alteration: Alteration, run: BranchRun): boolean =>
  change === 'default'
    ? run.handedIn.has(alteration)
    : !alteration.isIdle && [alteration, alteration.early].some((each) => each && run.effective.has(each));

function warningsOf({ changes }: ReadScenario, alterations: readonly Alteration[], run: BranchRun): string[] {
  return alterations.flatMap((alteration, index) => {
    const { count = 0, first } = run.refused.get(alteration) ?? {};
    const problem = hasActed(changes[index], alteration, run)
      ? first && `${first}${count > 1 ? `, as were ${grouped(count - 1)} more` : ''}`
      : `it matches nothing: ${alteration.hint}`;
    return [problem, alteration.caveat?.()].flatMap((each) =>
      each ? `changes[${index}] (${changes[index].change}): ${each}.` : [],
    );
  });
}

async function run(
  log: Log,
  scenario: ReadScenario,
  options: WhatIfOptions,
): Promise<{ result: WhatIfResult; branch: Log }> {
  const span = await spanOf(log, scenario);
  const later = await booksAt(log, await recordThrough(log, addDays(span.through, CLOSE_OUT_CALENDAR_DAYS)));
  checkNames(scenario, later);
  const alterations = await Promise.all(scenario.changes.map((change) => alterationOf(change, log, span, later)));
  const defaulters = scenario.changes.flatMap((change) => (change.change === 'default' ? change.member : []));
  if (new Set(defaulters).size < defaulters.length)
    throw new InputError('a member can default only once in a scenario');

  const note = `A what-if from ${span.firstDate}, not what happened.${scenario.description ? ` ${scenario.description}` : ''}`;
  const marking: Marking = { kind: 'hypothetical', note: note.slice(0, 500) };
  const start = alterations.some(({ early }) => early) ? await beforeEarlyTrades(log, span) : span.start;
  const branch = log.branch(start, marking);
  // A default comes after all else at its moment, so that a call which is met counts against it.
  const isDefault = (alteration: Alteration) =>
    Number(scenario.changes[alterations.indexOf(alteration)].change === 'default');
  const ordered = alterations.toSorted((a, b) => isDefault(a) - isDefault(b));
  // In memory the marking stays outside the chain, so that an empty scenario gives the record's very seals.
  const run = await runBranch(
    log,
    branch,
    { span, start, alterations: ordered, marking: options.out ? marking : undefined },
    options,
  );

  const books = await booksAt(branch, await branch.end());
  const survives: Survives = (member, date) =>
    !books.reference.members.has(member) || date < (books.memberships.closeOutOf(member)?.date ?? '~');
  const defaults = (await reportDefaults(branch, books)).filter(
    ({ date }) => date >= span.firstDate && date <= span.through,
  );
  const closed = new Set((await log.closes(await log.end())).map(({ date }) => date));
  const actual = await figuresOf(await baselineOf(log, span.through, options.signal), span, survives);
  const whatIf = await figuresOf(branch, span, survives);
  const unclosed = actual.find(({ date }) => whatIf.every((day) => day.date !== date));
  const comparison = compare(actual, whatIf, (date) => closed.has(date));
  const result: WhatIfResult = {
    from: span.firstDate,
    through: span.through,
    branchedAt: start,
    ...comparison,
    reasons: reasonsFor(
      scenario.changes.filter((_, index) => hasActed(scenario.changes[index], alterations[index], run)),
      comparison,
      run.verdicts.count,
    ),
    defaults,
    verdictsChanged: run.verdicts.count,
    verdicts: run.verdicts.listed,
    warnings: [
      ...warningsOf(scenario, alterations, run),
      ...defaults.flatMap((each) => warningsOfDefault(each, defaults)),
      ...(unclosed ? [`On the branch ${unclosed.date} could not close; see its refusals.`] : []),
    ],
    markings: await branch.markings(),
  };
  return { result, branch };
}

export async function whatIf(log: Log, scenario: ReadScenario, options: WhatIfOptions): ReturnType<typeof run> {
  const { out } = options;
  if (out === undefined) return run(log, scenario, options);
  if (log.first > 0)
    throw new InputError("a branch of a day's export has no past to be saved with; branch the log itself");
  return writeNewLog(out, async (store) => {
    const done = await run(log, scenario, options);
    await copyRecords(done.branch, store, { after: 0, through: await done.branch.end() });
    return done;
  });
}
