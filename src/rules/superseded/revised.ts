import type { Books } from '../../../projections/books.ts';
import { REVISION } from '../rulebook/edition.ts';

export const revisionOf = ({ rulebook }: Books): number => rulebook.state.edition?.revision ?? REVISION;

/** A rule that held up to and including a revision. */
export interface Superseded<Rule> {
  readonly revision: number;
  readonly rule: Rule;
}

export const through = <Rule>(revision: number, rule: Rule): Superseded<Rule> => ({ revision, rule });

type Provision<Args extends unknown[], Result> = (books: Books, ...args: Args) => Result;

/** Today's rule, unless the books run under a revision that had the superseded one. */
export function revised<Args extends unknown[], Result>(
  { revision, rule }: Superseded<NoInfer<Provision<Args, Result>>>,
  today: Provision<Args, Result>,
): Provision<Args, Result> {
  return (books, ...args) => (revisionOf(books) <= revision ? rule : today)(books, ...args);
}
