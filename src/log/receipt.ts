import { rowCount } from '../../events/batching.ts';
import { textAt } from '../../events/codec/columns.ts';
import type { Origin } from '../../events/published.ts';
import type { Submission, SubmissionInput } from '../../events/vocabulary.ts';
import { type EventOf, isBatch, type Outcome, type SubmissionEvent } from '../../events/vocabulary.ts';

/** What stops a day, and how to put it right. */
export interface Fault {
  readonly cusip?: string;
  /** The submission most to blame, if one stands out, with its log position. */
  readonly submission?: Submission;
  readonly position?: number;
  /** Submissions that would remove it. None where only the true close will do. */
  readonly corrections: readonly SubmissionInput[];
  readonly advice: string;
}

/** What became of one submission event. */
export class Receipt {
  readonly refusals: EventOf<'SubmissionRefused'>[] = [];
  /** The rows that did not count: refused or repeated. */
  readonly skipped = new Set<number>();
  repeated = 0;
  /** The types of the commit's outcomes, in order. */
  readonly outline: string[] = [];
  /** What whoever handed it in should hear. These are not in the log. */
  readonly warnings: string[] = [];
  /** For a step of the day that was refused as too large. */
  fault: Fault | undefined;
  sealed: EventOf<'DaySealed'> | undefined;
  /** The position and hash of the commit's last record. */
  end = { position: 0, hash: '' };

  constructor(
    readonly position: number,
    readonly event: SubmissionEvent,
    readonly origin: Origin | undefined,
  ) {}

  /** The only outcomes that `note` needs to see. */
  static readonly NOTED = ['SubmissionRefused', 'SubmissionRepeated', 'DaySealed'];

  note(outcome: Outcome): void {
    if (outcome.type === 'DaySealed') this.sealed = outcome;
    if (outcome.type !== 'SubmissionRefused' && outcome.type !== 'SubmissionRepeated') return;
    const rows = outcome.batchRows ?? [0];
    for (const row of rows) this.skipped.add(row);
    if (outcome.type === 'SubmissionRefused') this.refusals.push(outcome);
    else this.repeated += rows.length;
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
