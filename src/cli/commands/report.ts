import { type Command, Option } from 'commander';
import { OBLIGATION_STATUSES } from '../../../events/outcomes/warehouse.ts';
import { InputError } from '../../errors.ts';
import { printable } from '../../reports/cells.ts';
import { exchangeLayout } from '../../reports/exchange-layout.ts';
import type { ReportRow } from '../../reports/report.ts';
import { REPORTS, type ReportOptions, type ReportResult, reportNamed } from '../../reports/reports.ts';
import { secLayout } from '../../reports/sec-layout.ts';
import { command, formatOption, wholeNumber, withLog } from '../command.ts';
import { FORMATS, type Format, markingLines, rowLines } from '../formats.ts';
import { print, warn } from '../terminal.ts';

export type ReportFormat = Format | 'sec' | 'exchange';

/** In CSV and JSON, standard output holds the rows alone. */
export async function printReport(report: ReportResult<Iterable<ReportRow>>, format: ReportFormat): Promise<void> {
  if (format === 'sec' && report.name !== 'fails') throw new InputError('--format sec is for the fails report only');
  if (format === 'exchange' && report.name !== 'threshold')
    throw new InputError('--format exchange is for the threshold report only');
  const markings = [...markingLines(report.markings), ...(report.headline ? [printable(report.headline)] : [])];
  if (format === 'table') await print(markings);
  else warn(...markings);
  await print(
    format === 'sec'
      ? secLayout(report.rows)
      : format === 'exchange'
        ? exchangeLayout(report.rows)
        : rowLines(format, report.columns, report.rows),
  );
  warn(...report.notes);
}

async function report(
  name: string,
  { log, format, ...options }: ReportOptions & { log: string; format: ReportFormat },
) {
  const known = reportNamed(name);
  await withLog(log, 'existing', async (novate) => printReport(await novate.streamReport(known, options), format));
}

export function addReport(program: Command): void {
  const list = Object.entries(REPORTS).map(
    ([name, { description }]) => `  ${name.padEnd(21)}${description.split(/[.:] /)[0].replace(/\.$/, '')}`,
  );
  command(
    program,
    'report <name>',
    'Rebuild and print a report: at the close of --date, at log position --at, or else now.',
    ['report positions --date 2014-02-05 --member 0101', 'report fails --date 2021-01-26 --format sec'],
  )
    .option('--date <date>', 'at the close of this settlement day')
    .option('--at <position>', 'at this log position', wholeNumber)
    .option('--member <member>', "only this member's rows")
    .option('--cusip <cusip>', "only this security's rows")
    .addOption(new Option('--status <status>', 'obligations: only items in this status').choices(OBLIGATION_STATUSES))
    .option('--min-age <days>', 'obligations: only live items at least this far past their date', wholeNumber)
    .option('--max-age <days>', 'obligations: only live items at most this far past their date', wholeNumber)
    .addOption(formatOption([...FORMATS, 'sec', 'exchange']))
    .addHelpText('after', `\nReports:\n${list.join('\n')}`)
    .action(report);
}
