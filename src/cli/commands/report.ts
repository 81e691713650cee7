import { type Command, Option } from 'commander';
import { OBLIGATION_STATUSES } from '../../../events/outcomes/warehouse.ts';
import { InputError } from '../../errors.ts';
import type { Part, Parts } from '../../reports/blocks.ts';
import { counted, grouped, printable } from '../../reports/cells.ts';
import { csvOfParts } from '../../reports/csv.ts';
import { exchangeLayout } from '../../reports/exchange-layout.ts';
import { isRange } from '../../reports/range.ts';
import { presented, REPORTS, type ReportOptions, type ReportResult, reportNamed } from '../../reports/reports.ts';
import { secLayout } from '../../reports/sec-layout.ts';
import { command, formatOption, interruption, symbolOption, wholeNumber, withLog } from '../command.ts';
import { FORMATS, type Format, jsonOfParts, markingLines } from '../formats.ts';
import { tableLines } from '../tables.ts';
import { print, warn } from '../terminal.ts';

export type ReportFormat = Format | 'sec' | 'exchange';

/** A table is held whole, to find its widths. */
const MOST_TABLE_TRADES = 1_000_000;

async function* withinATable(parts: Parts): AsyncGenerator<Part> {
  let rows = 0;
  for await (const part of parts) {
    rows += 'vectors' in part ? part.length : 0;
    if (rows > MOST_TABLE_TRADES)
      throw new InputError(
        `over ${grouped(MOST_TABLE_TRADES)} trades are too many for a table; narrow them, or use --format csv, json or parquet`,
      );
    yield part;
  }
}

async function* linesOf(report: ReportResult<Parts>, format: ReportFormat): AsyncGenerator<Iterable<string>> {
  const { columns } = report;
  if (format === 'csv') return yield* csvOfParts(columns, report.rows);
  if (format === 'json') return yield* jsonOfParts(columns, report.rows);
  const { rows } = await presented({ ...report, rows: withinATable(report.rows) });
  yield format === 'sec'
    ? secLayout(rows)
    : format === 'exchange'
      ? exchangeLayout(rows, report.date)
      : tableLines(columns, rows);
}

const headingOf = ({ markings, headline }: ReportResult<unknown>): string[] => [
  ...markingLines(markings),
  ...(headline ? [printable(headline)] : []),
];

/** In CSV and JSON, standard output holds the rows alone. */
export async function printReport(report: ReportResult<Parts>, format: ReportFormat): Promise<void> {
  if (format === 'sec' && report.name !== 'fails') throw new InputError('--format sec is for the fails report only');
  if (format === 'exchange' && report.name !== 'threshold')
    throw new InputError('--format exchange is for the threshold report only');
  if (format === 'table') await print(headingOf(report));
  else warn(...headingOf(report));
  for await (const lines of linesOf(report, format)) {
    if (!(await print(lines))) return;
    interruption.signal.throwIfAborted();
  }
  warn(...report.notes);
}

type Options = ReportOptions & { log: string; format: ReportFormat | 'parquet' | 'dtcc'; out?: string };

async function report(name: string, { log, format, out, ...options }: Options) {
  const known = reportNamed(name);
  if ((format === 'parquet') !== (out !== undefined)) throw new InputError('--format parquet and --out go together');
  if (format === 'exchange' && isRange(options))
    throw new InputError("the exchanges' layout has no date, so it cannot hold a range of days");
  await withLog(log, 'existing', async (novate) => {
    if (format === 'dtcc') {
      warn(...markingLines(await novate.markings()));
      for await (const records of await novate.dtccParts(known, options)) {
        if (!(await print(records))) return;
        interruption.signal.throwIfAborted();
      }
      return;
    }
    if (format !== 'parquet') return printReport(await novate.reportInParts(known, options), format);
    const written = await novate.writeParquet(known, out ?? '', { ...options, signal: interruption.signal });
    await print([...headingOf(written), printable(`Wrote ${counted(written.rows, 'row')} to ${written.file}.`)]);
    warn(...written.notes);
  });
}

export function addReport(program: Command): void {
  const list = Object.entries(REPORTS).map(
    ([name, { description }]) => `  ${name.padEnd(21)}${description.split(/[.:] /)[0].replace(/\.$/, '')}`,
  );
  command(
    program,
    'report <name>',
    'Rebuild and print a report: at the close of --date, at log position --at, or else now.',
    [
      'report positions --date 2014-02-05 --member 0101',
      'report fails --date 2021-01-26 --format sec',
      'report accounting-summary --date 2014-02-05 --member 0101 --format dtcc',
      'report trades --symbol GME --from 2021-01-25 --through 2021-01-29 --format parquet --out gme.parquet',
    ],
  )
    .option('--date <date>', 'at the close of this settlement day')
    .option('--at <position>', 'at this log position', wholeNumber)
    .option('--from <date>', 'one table of the closed days from this one, with a date column')
    .option('--through <date>', 'the last day of that table')
    .option('--member <member>', "only this member's rows")
    .option('--cusip <cusip>', "only this security's rows")
    .addOption(symbolOption())
    .option('--trade-id <id>', 'trades: only this trade, wherever it is in the log')
    .addOption(new Option('--status <status>', 'obligations: only items in this status').choices(OBLIGATION_STATUSES))
    .option('--min-age <days>', 'obligations: only live items at least this far past their date', wholeNumber)
    .option('--max-age <days>', 'obligations: only live items at most this far past their date', wholeNumber)
    .addOption(formatOption([...FORMATS, 'sec', 'exchange', 'dtcc', 'parquet']))
    .option('--out <file>', 'the new file that --format parquet writes')
    .addHelpText('after', `\nReports:\n${list.join('\n')}`)
    .action(report);
}
