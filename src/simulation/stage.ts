import { packAll } from '../../events/batching.ts';
import { type Submission, type SubmissionInput, submissionSchema } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import type { Desk } from '../engine/desk.ts';
import { Summary } from '../engine/summary.ts';
import { pause } from '../engine/writer.ts';

/** All that a simulator can do: read the books, and hand in ordinary submissions. */
export class Stage {
  readonly summary = new Summary();

  constructor(
    private readonly desk: Desk,
    private readonly signal: AbortSignal | undefined,
  ) {}

  get books(): Books {
    return this.desk.books;
  }

  /** Takes in all of them before the first is decided, so that a generator sees the books stand still. */
  submit(submissions: Iterable<SubmissionInput>): Promise<void> {
    return this.submitBulk(Array.from(submissions, (submission) => submissionSchema.parse(submission)));
  }

  /** For rows by the million that are complete already. */
  async submitBulk(submissions: Iterable<Submission>): Promise<void> {
    for (const packed of packAll(submissions)) await this.desk.enter(packed, (receipt) => this.summary.add(receipt));
    await pause(this.desk, this.signal);
  }
}
