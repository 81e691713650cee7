import { rowCount, submissionAt } from '../../../events/batching.ts';
import type { Submission, SubmissionInput } from '../../../events/vocabulary.ts';
import type { Receipt } from '../../log/chain/receipt.ts';
import type { Acknowledgement } from '../deciding/processor.ts';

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

export interface RefusedSubmission {
  /** The log position of the submission, or of its batch. */
  readonly position: number;
  /** Its place, from 0, among what was handed in. */
  readonly index: number;
  /** Its line, if it came from a file. */
  readonly line?: number;
  /** Its file, if it came from a folder, an archive or a workbook with several. */
  readonly file?: string;
  readonly type: string;
  /** Its tradeId or id, if it has one. */
  readonly id?: string;
  readonly code: string;
  readonly message: string;
  /** For a step of the day that was too large: what is to blame, and what would remove it. */
  readonly fault?: Fault;
}

/** What became of some submissions. Refused and repeated ones are in the log too. */
export interface SubmitResult {
  readonly accepted: number;
  readonly repeated: number;
  readonly refused: number;
  /** The first 100,000. The `refusals` report has them all. */
  readonly refusals: readonly RefusedSubmission[];
  /** Things that were done as asked, but may not have been meant: each once, and the first thousand. */
  readonly warnings: readonly string[];
  /** The last log position written for them; 0 if nothing was. */
  readonly position: number;
}

const REFUSALS_LISTED = 100_000;
const WARNINGS_LISTED = 1000;

export const nameOf = (submission: Submission): string | undefined =>
  'tradeId' in submission ? submission.tradeId : submission.id;

/** The refused rows of a receipt, in order: all of them, or only one. */
export function refusedRows({ position, event, refusals }: Receipt, only?: number): RefusedSubmission[] {
  return refusals
    .flatMap(({ batchRows = [0], submissionType: type, code, message }) =>
      batchRows
        .filter((index) => index === (only ?? index))
        .map((index) => ({
          position,
          index,
          type,
          id: nameOf(submissionAt(event, index)),
          code,
          message,
        })),
    )
    .sort((a, b) => a.index - b.index);
}

export class Summary {
  private readonly counts = { accepted: 0, repeated: 0, refused: 0, position: 0 };
  private readonly refusals: RefusedSubmission[] = [];
  private readonly warnings = new Set<string>();

  /** `placeOf` tells where a row of the event stood in what was handed in. */
  add(
    { receipt, warnings }: Acknowledgement,
    placeOf?: (row: number) => Pick<RefusedSubmission, 'index' | 'line' | 'file'>,
  ): void {
    const { counts, handled } = this;
    counts.accepted += receipt.accepted;
    counts.repeated += receipt.repeated;
    counts.refused += rowCount(receipt.event) - receipt.accepted - receipt.repeated;
    this.noteEnd(receipt, warnings);
    const room = REFUSALS_LISTED - this.refusals.length;
    for (const refused of room > 0 ? refusedRows(receipt).slice(0, room) : []) {
      this.refusals.push({ ...refused, index: handled + refused.index, ...placeOf?.(refused.index) });
    }
  }

  /** For a submission that shared its batch with other callers'. */
  addRow({ receipt, warnings }: Acknowledgement, row: number): void {
    const isSkipped = receipt.skipped.has(row);
    const refused = isSkipped ? refusedRows(receipt, row).at(0) : undefined;
    if (refused) this.refusals.push({ ...refused, index: this.handled });
    this.counts[refused ? 'refused' : isSkipped ? 'repeated' : 'accepted']++;
    this.noteEnd(receipt, warnings);
  }

  private noteEnd({ end }: Receipt, warnings: readonly string[] = []): void {
    this.counts.position = end.position;
    for (const warning of warnings) if (this.warnings.size < WARNINGS_LISTED) this.warnings.add(warning);
  }

  get position(): number {
    return this.counts.position;
  }

  get handled(): number {
    return this.counts.accepted + this.counts.repeated + this.counts.refused;
  }

  get result(): SubmitResult {
    return { ...this.counts, refusals: this.refusals, warnings: [...this.warnings] };
  }
}
