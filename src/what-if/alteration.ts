import type { Submission } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';

/** A moment of a branch at which a change can hand in submissions of its own. */
export interface Moment {
  readonly before: 'start' | 'open' | 'night' | 'day' | 'close';
  readonly date: string;
}

/**
 * One change of a scenario at work. All that it can do is leave out or rewrite recorded submissions and hand in new
 * ones, so the rules that run a branch are the ones that ran the real day.
 */
export interface Alteration {
  /** The types that `rewrite` may change; every type if left out. Other batches pass without being unfolded. */
  readonly types?: readonly string[];
  /** A recorded submission as it is to be handed in, the very same object if unchanged, or undefined to leave it out. */
  rewrite?(submission: Submission, books: Books): Submission | undefined;
  submissionsAt?(moment: Moment, books: Books): Iterable<Submission>;
  /** What it does to trades of the branch's days that were recorded before the branch point. */
  readonly early?: Alteration;
  /** Why it may have done nothing, if it did nothing. */
  readonly hint?: string;
  /** After the run: what the answer must be read with, if anything. */
  caveat?(): string | false;
  /** Set where it hands something in that changes nothing. */
  readonly isIdle?: boolean;
}
