import type { Books } from '../../../projections/books.ts';
import { InputError } from '../../errors.ts';
import { editionOf } from '../../rules/calendar/calendar.ts';
import { REVISION } from '../../rules/rulebook/edition.ts';

/** Folding needs no rule, so any log can be read. Deciding needs the rules of its revision. */
export function requireKnownRules(books: Books): void {
  const { state } = books.rulebook;
  if (state.edition === undefined || editionOf(state).revision <= REVISION) return;
  throw new InputError(
    `the log runs under revision ${editionOf(state).revision} of the rules; upgrade Novate to decide on it`,
  );
}
