// A what-if is the same engine on a branch in memory.

import { pack } from '../../events/batching.ts';
import { addDays } from '../../events/dates.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { findingsOnRecord } from '../engine/findings/findings.ts';
import { settle } from '../engine/settle.ts';
import { Writer } from '../engine/writer.ts';
import { InputError } from '../errors.ts';
import { copyRecords, writeNewFile } from '../log/copy.ts';
import { booksAt } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import type { Alteration } from './alteration.ts';
import { BranchRun, EXTENSION_SEED } from './branch-run.ts';
import { type Comparison, compare } from './comparison.ts';
import { type DefaultReport, reportDefaults } from './default-report.ts';
import { figuresAfter } from './figures.ts';
import { MemberDefault } from './member-default.ts';
import type { Change, ReadScenario } from './scenario.ts';
import { ScenarioPrices } from './scenario-prices.ts';
import { add, adoptRevision, amendRulebook, lendInventory, omit } from './simple-changes.ts';
import { checkNames, type Span, spanOf } from './span.ts';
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
  readonly defaults: readonly DefaultReport[];
  /** How many recorded submissions were decided otherwise, and the first thousand of them. */
  readonly verdictsChanged: number;
  readonly verdicts: readonly ChangedVerdict[];
  readonly warnings: readonly string[];
  readonly markings: readonly Marking[];
}

/** A close-out's prices are all recorded within this many days of the default. */
const CLOSE_OUT_CALENDAR_DAYS = 14;

function alterationOf(change: Change, span: Span, prices: ScenarioPrices): Alteration {
  switch (change.change) {
    case 'shockPrice':
      return prices.shock(change);
    case 'amendRulebook':
      return amendRulebook(change);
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
      if (!problem && date >= span.firstDate && date <= span.through) return new MemberDefault(member, date, prices);
      throw new InputError(
        `the default of ${member}: ${problem ?? `${date} lies outside the scenario, ${span.firstDate} to ${span.through}`}`,
      );
    }
  }
}

/** The position of the close of a date, or the end of the log if it has not closed. */
async function recordThrough(log: Log, date: string): Promise<number> {
  const end = await log.end();
  return (await log.closes(end)).find((close) => close.date >= date)?.position ?? end;
}

async function runBranch(
  log: Log,
  branch: Log,
  span: Span,
  alterations: readonly Alteration[],
  marking: Marking | undefined,
  options: WhatIfOptions,
) {
  const defaults = alterations.filter((alteration) => alteration instanceof MemberDefault);
  return new Writer(branch, span.opening.fork()).work(async (desk) => {
    const run = new BranchRun(desk, alterations, options.signal);
    if (marking) await desk.enter(pack({ type: 'Provenance', ...marking }));
    await run.at({ before: 'start', date: span.firstDate });

    async function runThrough(after: number, date: string, compared: boolean): Promise<number> {
      const through = await recordThrough(log, date);
      for await (const commit of log.commits(after, through)) {
        await run.redo(commit, compared, findingsOnRecord(log, commit));
        options.onProgress?.(commit[0].position - after, through - after);
      }
      await run.settleThrough(date);
      return through;
    }

    const reached = await runThrough(span.start, span.through, true);
    // The house's cash is followed until the close-out has settled, even past the scenario's end.
    const settledBy =
      [span.through, ...defaults.flatMap(({ facts }) => facts?.settledBy ?? [])].sort().at(-1) ?? span.through;
    if (settledBy > span.through) await runThrough(reached, settledBy, false);
    return { run, defaults, settledBy };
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

function warningsOf({ changes }: ReadScenario, alterations: readonly Alteration[], run: BranchRun): string[] {
  return alterations.flatMap((alteration, index) => {
    const acted = alteration instanceof MemberDefault ? alteration.facts !== undefined : run.effective.has(alteration);
    const problem = acted ? run.refused.get(alteration) : `it matches nothing: ${alteration.hint}`;
    return problem ? `changes[${index}] (${changes[index].change}): ${problem}.` : [];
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
  const prices = new ScenarioPrices(scenario.changes, span, later);
  const alterations = scenario.changes.map((change) => alterationOf(change, span, prices));
  const defaulters = scenario.changes.flatMap((change) => (change.change === 'default' ? change.member : []));
  if (new Set(defaulters).size < defaulters.length)
    throw new InputError('a member can default only once in a scenario');

  const note = `A what-if from ${span.firstDate}, not what happened.${scenario.description ? ` ${scenario.description}` : ''}`;
  const marking: Marking = { kind: 'hypothetical', note: note.slice(0, 500) };
  const branch = log.branch(span.start, marking);
  // In memory the marking stays outside the chain, so that an empty scenario gives the record's very seals.
  const { run, defaults, settledBy } = await runBranch(
    log,
    branch,
    span,
    alterations,
    options.out ? marking : undefined,
    options,
  );

  const closed = new Set((await log.closes(await log.end())).map(({ date }) => date));
  const actual = await figuresAfter(await baselineOf(log, span.through, options.signal), span.start, span.through);
  const whatIf = await figuresAfter(branch, span.start, settledBy);
  const unclosed = actual.find(({ date }) => whatIf.every((day) => day.date !== date));
  const result: WhatIfResult = {
    from: span.firstDate,
    through: span.through,
    branchedAt: span.start,
    ...compare(actual, whatIf, (date) => closed.has(date)),
    defaults: reportDefaults(defaults, whatIf),
    verdictsChanged: run.verdicts.count,
    verdicts: run.verdicts.listed,
    warnings: [
      ...warningsOf(scenario, alterations, run),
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
  return writeNewFile(out, async (store) => {
    const done = await run(log, scenario, options);
    await copyRecords(done.branch, store, { after: 0, through: await done.branch.end() });
    return done;
  });
}
