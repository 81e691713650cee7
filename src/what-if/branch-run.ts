import { pack, rowCount, submissionAt } from '../../events/batching.ts';
import type { Finding } from '../../events/outcomes/findings.ts';
import { rowTypeOf, type Submission, type SubmissionEvent } from '../../events/vocabulary.ts';
import { nextStep } from '../engine/operations/settle.ts';
import { refusedRows } from '../engine/operations/summary.ts';
import type { WriteSession } from '../engine/writing/session.ts';
import { pause } from '../engine/writing/writer.ts';
import { packAll } from '../files/columns/pack-all.ts';
import type { Receipt } from '../log/chain/receipt.ts';
import { receiptOf } from '../log/chain/receipt.ts';
import type { LogRecord } from '../log/stores/store.ts';
import type { Alteration, Moment } from './alteration.ts';
import { VerdictChanges } from './verdict-changes.ts';

/** Days past the end of the log have no recorded seed. Both sides of the comparison use this one. */
export const EXTENSION_SEED = 'what-if';

/** Hands the recorded submissions, as the changes alter them, to the ordinary writer of a branch. */
export class BranchRun {
  readonly verdicts = new VerdictChanges();
  /** The changes that did something. */
  readonly effective = new Set<Alteration>();
  /** Those of them that handed in something of their own. */
  readonly handedIn = new Set<Alteration>();
  /** How many of each change's own submissions were refused, and the first. */
  readonly refused = new Map<Alteration, { count: number; first: string }>();

  constructor(
    private readonly session: WriteSession,
    public alterations: readonly Alteration[],
    private readonly signal: AbortSignal | undefined,
  ) {}

  async at(moment: Moment): Promise<void> {
    for (const alteration of this.alterations) {
      for (const packed of packAll([...(alteration.submissionsAt?.(moment, this.session.books) ?? [])])) {
        const receipt = await this.session.submit(packed);
        this.handedIn.add(alteration);
        this.effective.add(alteration);
        for (const { type, code, message } of refusedRows(receipt)) {
          const { count = 0, first = `its ${type} was refused (${code}): ${message}` } =
            this.refused.get(alteration) ?? {};
          this.refused.set(alteration, { count: count + 1, first });
        }
      }
    }
  }

  async redo(commit: readonly LogRecord[], compare: boolean, found?: readonly Finding[]): Promise<void> {
    const actual = receiptOf(commit);
    const { event, origin } = actual;
    const altered = this.rewritten(event);
    const note = (whatIf: Receipt, rows?: readonly number[]) => compare && this.verdicts.note(actual, whatIf, rows);
    if (!altered) {
      await this.before(event);
      note(await this.session.submit({ event, body: commit[0].body, origin, found }));
    } else {
      for (const packed of packAll(altered.submissions))
        note(await this.session.submit(packed), altered.rows.splice(0, rowCount(packed.event)));
    }
    if (commit.length > 2 || rowCount(event) > 1) await pause(this.session, this.signal);
  }

  /** Runs what the record does not reach, with no new trades. */
  async settleThrough(date: string): Promise<void> {
    for (
      let step = nextStep(this.session.books, date, EXTENSION_SEED);
      step;
      step = nextStep(this.session.books, date, EXTENSION_SEED)
    ) {
      await this.before(step);
      if ((await this.session.submit(pack(step))).refusals.length > 0) return;
      await pause(this.session, this.signal);
    }
  }

  /** A step that the day is not ready for will be refused, so it is no moment of the day. */
  private async before(event: SubmissionEvent): Promise<void> {
    const { open } = this.session.books.day;
    if (!open) return event.type === 'OpenDay' ? this.at({ before: 'open', date: event.date }) : undefined;
    if (event.type === 'CloseDay' && open.phase === 'day') return this.at({ before: 'close', date: open.date });
    if (event.type === 'RunCycle' && (event.cycle === 'night') === (open.phase === 'opened')) {
      return this.at({ before: event.cycle, date: open.date });
    }
  }

  /** Undefined if no change touches the event, which then goes in byte for byte. */
  private rewritten(event: SubmissionEvent): { submissions: Submission[]; rows: number[] } | undefined {
    const rewriting = this.alterations.filter(
      ({ rewrite, types }) => rewrite && (types?.includes(rowTypeOf(event.type)) ?? true),
    );
    if (rewriting.length === 0) return undefined;
    const submissions: Submission[] = [];
    const rows: number[] = [];
    let touched = false;
    for (let row = 0; row < rowCount(event); row++) {
      let submission: Submission | undefined = submissionAt(event, row);
      for (const alteration of rewriting) {
        const before: Submission | undefined = submission;
        submission = before && alteration.rewrite?.(before, this.session.books);
        if (submission === before) continue;
        touched = true;
        this.effective.add(alteration);
      }
      if (!submission) continue;
      submissions.push(submission);
      rows.push(row);
    }
    return touched ? { submissions, rows } : undefined;
  }
}
