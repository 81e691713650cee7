// A range of closed days as one table.
import { InputError } from '../errors.ts';
import { notClosed } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { type Column, columnsOf } from './report.ts';

/** Both ends are included, and either may be left open. */
export interface DayRange {
  readonly from?: string;
  readonly through?: string;
}

export const isRange = ({ from, through }: DayRange): boolean => (from ?? through) !== undefined;

/** The closed days in a range, with a note where it reaches past them. */
export async function daysIn(log: Log, { from, through }: DayRange): Promise<{ dates: string[]; notes: string[] }> {
  if (from !== undefined && through !== undefined && from > through)
    throw new InputError(`the range is backwards: ${from} is after ${through}`);
  const closed = (await log.closes(await log.end())).flatMap(({ position, date }) =>
    position > log.first ? date : [],
  );
  const dates = closed.filter((date) => date >= (from ?? date) && date <= (through ?? date));
  if (dates.length === 0) throw notClosed(`any day from ${from ?? 'its start'} to ${through ?? 'its end'}`, closed);
  const [first, last] = [closed[0], closed[closed.length - 1]];
  const reachesPast = (from ?? first) < first || (through ?? last) > last;
  return { dates, notes: reachesPast ? [`The log's closed days run only from ${first} to ${last}.`] : [] };
}

/** It is `date`, unless the report means something else by that. */
export function dateColumn(columns: readonly Column[]): Column {
  return columnsOf({ [columns.some(({ name }) => name === 'date') ? 'reportDate' : 'date']: 'date' })[0];
}
