import type { Books } from '../../../projections/books.ts';
import { REVISION } from '../rulebook/edition.ts';

export const revisionOf = ({ rulebook }: Books): number => rulebook.state.edition?.revision ?? REVISION;

type Provision<Args extends unknown[], Result> = (books: Books, ...args: Args) => Result;

/** Today's rule, unless the books run under a revision for which the table of superseded rules has another. */
export function revised<Args extends unknown[], Result>(
  superseded: Readonly<Record<number, NoInfer<Provision<Args, Result>>>>,
  today: Provision<Args, Result>,
): Provision<Args, Result> {
  return (books, ...args) => (superseded[revisionOf(books)] ?? today)(books, ...args);
}
