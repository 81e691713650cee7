import type { Outcome, SubmissionEvent } from '../events/vocabulary.ts';

/** The submission whose outcomes are being folded. */
export interface CurrentSubmission {
  readonly position: number;
  /** Left out only by books that follow one security, where the submission does not concern it. */
  readonly event?: SubmissionEvent;
}

/**
 * One part of the `Books`, kept as a fold over outcomes. It does the arithmetic that an outcome states, or that
 * `events/implied.ts` defines, and decides nothing: it reads no parameter, calendar or revision.
 */
export interface Projection {
  evolve(outcome: Outcome, submission: CurrentSubmission): void;
}

export function acceptedRows<Row>(rows: readonly Row[], skipped: readonly number[]): readonly Row[] {
  if (skipped.length === 0) return rows;
  const left = new Set(skipped);
  return rows.filter((_, index) => !left.has(index));
}

/** Rows come security by security, so a fold finds each security once for a whole run. */
export function runsOf<Row extends { cusip: string }>(rows: readonly Row[]): { cusip: string; rows: Row[] }[] {
  const runs: { cusip: string; rows: Row[] }[] = [];
  for (let from = 0, to = 1; from < rows.length; from = to++) {
    const { cusip } = rows[from];
    while (to < rows.length && rows[to].cusip === cusip) to++;
    runs.push({ cusip, rows: rows.slice(from, to) });
  }
  return runs;
}

/** Puts an entry in a list, in place of the one that it replaces. */
export function replaceIn<T>(list: T[], replaces: (entry: T) => boolean, entry: T | undefined): void {
  const index = list.findIndex(replaces);
  if (index >= 0) list.splice(index, 1);
  if (entry !== undefined) list.push(entry);
}
