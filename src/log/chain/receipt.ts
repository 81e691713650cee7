import { rowCount } from '../../../events/batching.ts';
import { textAt } from '../../../events/codec/columns.ts';
import type { Origin, RecordedEvent } from '../../../events/published.ts';
import type { Submission } from '../../../events/vocabulary.ts';
import { type EventOf, isBatch, isOutcome, type Outcome, type SubmissionEvent } from '../../../events/vocabulary.ts';
import { DamagedLogError } from '../../errors.ts';
import type { LogRecord, Tip } from '../stores/store.ts';
import { decodeRecord } from './chain.ts';

/** The first event of a commit. */
export type RecordedSubmission = RecordedEvent & { readonly event: SubmissionEvent };

export function asSubmission({ position, event }: RecordedEvent): SubmissionEvent {
  if (isOutcome(event)) throw new DamagedLogError(position, `a commit starts with the outcome ${event.type}`);
  return event;
}

/** The only outcomes that a receipt has to decode. */
const VERDICTS: readonly string[] = [
  'SubmissionRefused',
  'SubmissionRepeated',
  'DaySealed',
] satisfies Outcome['type'][];

/**
 * What became of one submission: which of its rows were accepted, refused or repeated, and where its outcomes lie.
 * A receipt is read from the commit's final records and from nothing else, so the writer's equals the one that a later
 * reader of the log makes. The `Catalog` is built from receipts.
 */
export class Receipt {
  readonly position: number;
  readonly event: SubmissionEvent;
  readonly origin: Origin | undefined;
  readonly refusals: EventOf<'SubmissionRefused'>[] = [];
  /** The rows that did not count: refused or repeated. */
  readonly skipped = new Set<number>();
  readonly repeated: number = 0;
  readonly outcomes: readonly { position: number; type: string }[];
  readonly sealed: EventOf<'DaySealed'> | undefined;
  /** The position and hash of the commit's last record. */
  readonly end: Tip;

  constructor({ position, event, origin }: RecordedSubmission, outcomes: readonly LogRecord[], end: Tip) {
    [this.position, this.event, this.origin] = [position, event, origin];
    this.outcomes = outcomes.map(({ position, type }) => ({ position, type }));
    this.end = { position: end.position, hash: end.hash };
    for (const record of outcomes.filter(({ type }) => VERDICTS.includes(type))) {
      const { event: verdict } = decodeRecord(record);
      if (verdict.type === 'DaySealed') this.sealed = verdict;
      if (verdict.type !== 'SubmissionRefused' && verdict.type !== 'SubmissionRepeated') continue;
      const rows = verdict.batchRows ?? [0];
      for (const row of rows) this.skipped.add(row);
      if (verdict.type === 'SubmissionRefused') this.refusals.push(verdict);
      else this.repeated += rows.length;
    }
  }

  get accepted(): number {
    return rowCount(this.event) - this.skipped.size;
  }

  /** An id is used up only by an accepted submission, so a refused one can be mended and sent again. */
  usedIds(): [row: number, id: string][] {
    const { event } = this;
    const reversed =
      event.type === 'TradeReversalBatch'
        ? event.rows.map((trade, row): [number, string] => [row, reversalKey(trade)])
        : [];
    const ids = idsOf(event).map(([row, id]): [number, string] => [row, sendersId(id, this.origin)]);
    const name = nameKey(event);
    if (name) ids.push([0, name]);
    return [...ids, ...reversed].filter(([row]) => !this.skipped.has(row));
  }
}

/** `first` is the commit's first record, for a caller that has decoded it already. */
export const receiptOf = (commit: readonly LogRecord[], first = decodeRecord(commit[0])): Receipt =>
  new Receipt({ ...first, event: asSubmission(first) }, commit.slice(1), commit[commit.length - 1]);

/** A reversal is indexed among the ids, under a key that no id can equal. */
export const reversalKey = ({ tradeDate, tradeId }: { tradeDate: string; tradeId: string }): string =>
  `\n${tradeDate} ${tradeId}`;

/** A member's ids are apart from everyone else's. */
export const sendersId = (id: string, origin: Origin | undefined): string =>
  origin?.sender === undefined ? id : `\nfrom ${origin.sender} ${id}`;

/** The id of an item or a notice also names it in the books, for everyone. */
export const nameKey = (event: SubmissionEvent | Submission): string | undefined =>
  event.type === 'Obligation' || event.type === 'BuyInNotice' ? `\n${event.type} ${event.id}` : undefined;

/** The rows that carry an `id`. */
export function idsOf(event: SubmissionEvent): [row: number, id: string][] {
  if (!isBatch(event)) return event.id === undefined ? [] : [[0, event.id]];
  const ids: [number, string][] = [];
  const column = event.type === 'TradeBatch' ? event.rows.columns.id : undefined;
  for (let row = 0; row < (event.type === 'TradeBatch' && !column ? 0 : event.rows.length); row++) {
    const id = event.type === 'TradeBatch' ? column && textAt(column, row) : event.rows[row].id;
    if (id) ids.push([row, id]);
  }
  return ids;
}
