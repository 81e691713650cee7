import { printable } from './cells.ts';
import type { ReportRow } from './report.ts';

const field = (cell: ReportRow[string]): string => printable(String(cell ?? '')).replaceAll('|', ' ');

/** The threshold list as the exchanges publish it. The log knows no market category, so that is left blank. */
export function* exchangeLayout(rows: Iterable<ReportRow>, date: string | null): Generator<string> {
  yield 'Symbol|Security Name|Market Category|Reg SHO Threshold Flag|Rule 3210|Filler';
  yield* Array.from(
    rows,
    ({ symbol, cusip, description }) => `${field(symbol ?? cusip)}|${field(description)}||Y|N|`,
  ).sort();
  // Readers drop the last line, which gives the file's time. We have no clock, so it is the end of the day.
  yield `${date?.replaceAll('-', '') ?? ''}230000`;
}
