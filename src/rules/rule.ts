import type { Finding } from '../../events/outcomes/findings.ts';
import type { Outcome } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import type { Refusal } from './refusal.ts';

/**
 * How one type of submission is decided. A rule only reads the books. The engine folds each outcome before it asks
 * for the next, so a rule written as a generator sees the effect of its earlier steps.
 */
export interface Rule<Submission> {
  /** The first reason, in a fixed order, not to carry the submission out. */
  refusal(books: Books, submission: Submission, found?: readonly Finding[]): Refusal | undefined;
  outcomes(books: Books, submission: Submission, found?: readonly Finding[]): Iterable<Outcome>;
}

/** Even rows with the longest ids fit one append at this count. */
const BLOCK_ROWS = 4096;

export function* inBlocks<Row>(
  rows: readonly Row[],
  outcomeOf: (rows: Row[]) => Outcome,
  size = BLOCK_ROWS,
): Generator<Outcome> {
  for (let from = 0; from < rows.length; from += size) yield outcomeOf(rows.slice(from, from + size));
}

/** Gathers rows security by security and yields them a block at a time, so that a whole market is never held at once. */
export function* bySecurity<Row>(
  cusips: readonly string[],
  rowsOf: (cusip: string) => readonly Row[],
  outcomeOf: (rows: Row[]) => Outcome,
): Generator<Outcome> {
  const rows: Row[] = [];
  for (const cusip of cusips) {
    for (const row of rowsOf(cusip)) rows.push(row);
    while (rows.length >= BLOCK_ROWS) yield outcomeOf(rows.splice(0, BLOCK_ROWS));
  }
  if (rows.length > 0) yield outcomeOf(rows);
}
