import type { Books } from '../../../projections/books.ts';
import type { Day } from '../../../projections/settlement-day.ts';
import { calendarOf, editionOf } from '../calendar/calendar.ts';
import { type Refusal, refuseIf } from '../refusal.ts';

/** For rules that have already refused to run with no day open. */
export function today(books: Books): Day {
  const day = books.day.open;
  if (!day) throw new Error('no settlement day is open');
  return day;
}

/** The open day, or else the next to open. Before the first, which can be any, it is the start of the calendar. */
export function comingDate(books: Books): string {
  const day = books.day.latest;
  if (!day) return editionOf(books.rulebook.state).calendar.from;
  return day.phase === 'closed' ? (calendarOf(books).settlementDay(day.date, 1) ?? day.date) : day.date;
}

/** An instruction is for a settlement day, and a cycle, that is still to come or under way. */
export function untimely(books: Books, date: string, cycle?: string): Refusal | undefined {
  const today = books.day.open;
  return (
    calendarOf(books).notSettling(date) ??
    refuseIf(books.day.hasPassed(date), 'too-late', `${date} has been settled`) ??
    refuseIf(
      cycle === 'night' && date === today?.date && today.phase !== 'opened',
      'too-late',
      `the night cycle of ${date} has run`,
    )
  );
}
