import { type Submission, type SubmissionInput, submissionSchema } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { Summary } from '../engine/operations/summary.ts';
import type { WriteSession } from '../engine/writing/session.ts';
import { pause } from '../engine/writing/writer.ts';
import { packAll } from '../files/columns/pack-all.ts';

/** All that a simulator can do: read the books, and hand in ordinary submissions. */
export class Stage {
  readonly summary = new Summary();

  constructor(
    private readonly session: WriteSession,
    private readonly signal: AbortSignal | undefined,
  ) {}

  get books(): Books {
    return this.session.books;
  }

  /** Takes in all of them before the first is decided, so that a generator sees the books stand still. */
  submit(submissions: Iterable<SubmissionInput>): Promise<void> {
    return this.submitBulk(Array.from(submissions, (submission) => submissionSchema.parse(submission)));
  }

  /** For rows by the million that are complete already. */
  async submitBulk(submissions: Iterable<Submission>): Promise<void> {
    for (const packed of packAll([...submissions])) await this.session.submit(packed, (done) => this.summary.add(done));
    await pause(this.session, this.signal);
  }
}
