// What a submitter should hear, though the rules did as it asked.

import type { Books } from '../../projections/books.ts';
import { REVISION } from '../rules/rulebook/edition.ts';
import { revisionOf } from '../rules/superseded/revised.ts';

export function revisionWarnings(books: Books): string[] {
  const revision = revisionOf(books);
  return revision < REVISION
    ? [
        `This log runs under revision ${revision} of the rules. \`novate upgrade\` adopts revision ${REVISION} from its next day.`,
      ]
    : [];
}
