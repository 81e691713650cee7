import { submissionAt } from '../../events/batching.ts';
import { nameOf } from '../engine/operations/summary.ts';
import type { Receipt } from '../log/chain/receipt.ts';

const LISTED = 1000;

type Verdict = 'accepted' | 'refused' | 'repeated';

export interface ChangedVerdict {
  /** In the real log. */
  readonly position: number;
  readonly row: number;
  readonly type: string;
  readonly id: string | null;
  readonly actual: Verdict;
  readonly whatIf: Verdict;
  /** Of whichever side refused it. */
  readonly code: string | null;
  readonly message: string | null;
}

function verdictsOf({
  refusals,
  skipped,
}: Receipt): (row: number) => { verdict: Verdict; code?: string; message?: string } {
  const refused = new Map(refusals.flatMap((refusal) => (refusal.batchRows ?? [0]).map((row) => [row, refusal])));
  return (row) => {
    const refusal = refused.get(row);
    return refusal
      ? { verdict: 'refused', code: refusal.code, message: refusal.message }
      : { verdict: skipped.has(row) ? 'repeated' : 'accepted' };
  };
}

/** Recorded submissions that the branch decided otherwise. */
export class VerdictChanges {
  count = 0;
  /** The first thousand. */
  readonly listed: ChangedVerdict[] = [];

  /** `rows` gives the recorded row of each row on the branch, where some were left out. */
  note(actual: Receipt, whatIf: Receipt, rows?: readonly number[]): void {
    if (actual.skipped.size + whatIf.skipped.size === 0) return;
    const [wasOf, isOf] = [verdictsOf(actual), verdictsOf(whatIf)];
    for (let index = 0; index < whatIf.accepted + whatIf.skipped.size; index++) {
      const row = rows ? rows[index] : index;
      const [was, is] = [wasOf(row), isOf(index)];
      if (was.verdict === is.verdict || this.count++ >= LISTED) continue;
      const submission = submissionAt(actual.event, row);
      const why = { code: is.code ?? was.code ?? null, message: is.message ?? was.message ?? null };
      this.listed.push({
        position: actual.position,
        row,
        type: submission.type,
        id: nameOf(submission) ?? null,
        actual: was.verdict,
        whatIf: is.verdict,
        ...why,
      });
    }
  }
}
