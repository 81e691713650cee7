// Three reports in the layouts of NSCC's own files, for a back office to test its readers on.

import { InputError, NotFoundError } from '../../errors.ts';
import type { Log } from '../../log/log.ts';
import { rowsOf } from '../blocks.ts';
import { daysIn, isRange } from '../range.ts';
import type { ReportName, ReportOptions } from '../reports.ts';
import { reportInParts } from '../reports.ts';
import { View } from '../view.ts';
import { activityRecords, memberDays, summaryRecords } from './statements.ts';
import { tradeRecords } from './trade-file.ts';

/** The records, a day or a part at a time. A range gives one day's file after another. */
export async function* dtccRecords(log: Log, name: ReportName, options: ReportOptions): AsyncGenerator<string[]> {
  const { member, date, from, through, ...others } = options;
  if (name !== 'accounting-summary' && name !== 'activity' && name !== 'trades')
    throw new InputError('--format dtcc is for the reports accounting-summary, activity and trades');
  if (member === undefined || !/^\d{4}$/.test(member))
    throw new InputError("NSCC's files are each for one member; pass --member with a number of four digits");
  const { books } = await View.at(log, {});
  if (!books.reference.members.has(member)) throw new NotFoundError(`member ${member} is not registered`);
  if (name === 'trades') {
    const report = await reportInParts(log, name, options);
    for await (const part of report.rows)
      yield [...rowsOf(part)].flatMap((row) => [...tradeRecords(books, member, row, report.date ?? '')]);
    return;
  }
  const [filter] = Object.entries(others).find(([, value]) => value !== undefined) ?? [];
  if (filter) throw new InputError(`NSCC's statements are of whole days, so they cannot go with ${filter}`);
  if (date !== undefined && isRange({ from, through }))
    throw new InputError('give a range of days or a date, not both');
  const day = date ?? books.day.latest?.date;
  const { dates } = await daysIn(log, isRange({ from, through }) ? { from, through } : { from: day, through: day });
  for await (const each of memberDays(log, member, dates))
    yield name === 'activity' ? await activityRecords(each) : [...summaryRecords(each)];
}
