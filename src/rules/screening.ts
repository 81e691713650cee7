import { submissionAt } from '../../events/batching.ts';
import { canonicalJson } from '../../events/codec/json.ts';
import type { Finding } from '../../events/outcomes/findings.ts';
import { isBatch, type Outcome, rowTypeOf, type Submission, type SubmissionEvent } from '../../events/vocabulary.ts';
import { type Refusal, refuse } from './refusal.ts';

/**
 * What the engine looked up in the log about a submission, so that its rule can stay pure. `Screening` tells repeats and
 * conflicts from the ids here, and a few rules also read the findings.
 */
export interface Lookups {
  /** The keys of each row that shares an id or tradeId with an earlier submission or with another row. */
  readonly keysOfRow: ReadonlyMap<number, readonly string[]>;
  /** What was accepted under those keys before this event. */
  readonly accepted: ReadonlyMap<string, Submission>;
  /** Whether its id is new for its sender, but already names another sender's item or notice. */
  readonly isIdTaken?: boolean;
  /** The member that sent it; undefined for the operator. */
  readonly sender?: string;
  /** Facts of earlier days that the books no longer hold, such as a settled trade's terms. */
  readonly found?: readonly Finding[];
}

function sameContent(a: Readonly<Record<string, unknown>>, b: Readonly<Record<string, unknown>>): boolean {
  for (const field in { ...a, ...b }) {
    if (field !== 'id' && a[field] !== b[field] && canonicalJson([a[field]]) !== canonicalJson([b[field]]))
      return false;
  }
  return true;
}

const ID_CONFLICT = refuse('id-conflict', 'its id was accepted before with different content');
const TRADE_ID_CONFLICT = refuse(
  'id-conflict',
  'its tradeId was accepted before on that trade date with different content',
);

/** Takes an event's rows in order, and gathers the verdicts on those that do not count. */
export class Screening {
  readonly skipped: number[] = [];
  private readonly accepted: Map<string, Submission>;
  private readonly repeated: number[] = [];
  private readonly refused = new Map<string, { refusal: Refusal; rows: number[] }>();

  constructor(
    private readonly position: number,
    private readonly event: SubmissionEvent,
    private readonly lookups: Lookups,
  ) {
    this.accepted = new Map(lookups.accepted);
  }

  /** The rows that may share an id with another. Of the rest, those that the rule accepts need not be shown here. */
  get possibleDuplicates(): number[] {
    return [...this.lookups.keysOfRow.keys()];
  }

  /** Whether the row counts: it repeats nothing, and the rule found no reason to refuse it. */
  admits(row: number, refusal: Refusal | undefined): boolean {
    const keys = this.lookups.keysOfRow.get(row);
    if (keys === undefined) return refusal === undefined || this.refuse(row, refusal);
    const submission = submissionAt(this.event, row);
    const met = keys.flatMap((key) => this.accepted.get(key) ?? []);
    const conflicting = met.find((earlier) => !sameContent(earlier, submission));
    if (conflicting) {
      const byId = submission.id !== undefined && conflicting.id === submission.id;
      return this.refuse(row, byId ? ID_CONFLICT : TRADE_ID_CONFLICT);
    }
    if (met.length > 0) return this.skip(row, this.repeated);
    if (refusal) return this.refuse(row, refusal);
    for (const key of keys) this.accepted.set(key, submission);
    return true;
  }

  *verdicts(): Generator<Outcome> {
    const concerning = (rows: number[]) => ({
      submission: this.position,
      submissionType: rowTypeOf(this.event.type),
      batchRows: isBatch(this.event) ? rows : undefined,
    });
    for (const { refusal, rows } of this.refused.values()) {
      yield { type: 'SubmissionRefused', ...concerning(rows), ...refusal };
    }
    if (this.repeated.length > 0) yield { type: 'SubmissionRepeated', ...concerning(this.repeated) };
  }

  private refuse(row: number, refusal: Refusal): false {
    const group = this.refused.get(refusal.message) ?? { refusal, rows: [] };
    this.refused.set(refusal.message, group);
    return this.skip(row, group.rows);
  }

  private skip(row: number, verdict: number[]): false {
    verdict.push(row);
    this.skipped.push(row);
    return false;
  }
}
