import type { Books } from '../../../projections/books.ts';
import type { Day } from '../../../projections/settlement-day.ts';

/** For rules that have already refused to run with no day open. */
export function today(books: Books): Day {
  const day = books.day.open;
  if (!day) throw new Error('no settlement day is open');
  return day;
}
