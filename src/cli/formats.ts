import stringWidth from 'string-width';
import type { Marking } from '../../projections/settlement-day.ts';
import type { Part, Parts } from '../reports/blocks.ts';
import { isNumeric, shown } from '../reports/cells.ts';
import { type Column, presentPart, type ReportRow } from '../reports/report.ts';
import { printable, safeJson } from './terminal.ts';

export const FORMATS = ['table', 'csv', 'json'] as const;
export type Format = (typeof FORMATS)[number];

const widthOf = (text: string): number => (/^[ -~]*$/.test(text) ? text.length : stringWidth(text));

export function* tableLines(columns: readonly Column[], rows: Iterable<ReportRow>): Generator<string> {
  const cells = Array.from(rows, (row) => columns.map((column) => shown(column, row[column.name])));
  const widths = columns.map(({ name }, index) =>
    cells.reduce((most, row) => Math.max(most, widthOf(row[index])), name.length),
  );
  const line = (row: readonly string[]): string =>
    row
      .map((text, index) => {
        const padding = ' '.repeat(widths[index] - widthOf(text));
        return isNumeric(columns[index]) ? padding + text : text + padding;
      })
      .join('  ')
      .trimEnd();
  yield line(columns.map(({ name }) => name));
  yield line(widths.map((width) => '-'.repeat(width)));
  for (const row of cells) yield line(row);
  if (cells.length === 0) yield '(no rows)';
}

export async function* jsonOfParts(columns: readonly Column[], parts: Parts): AsyncGenerator<Iterable<string>> {
  let last: string | undefined;
  function* lines(part: Part): Generator<string> {
    for (const row of presentPart(columns, part)) {
      yield last === undefined ? '[' : `  ${last},`;
      last = safeJson(row);
    }
  }
  for await (const part of parts) yield lines(part);
  yield [last === undefined ? '[]' : `  ${last}\n]`];
}

export const markingLines = (markings: readonly Marking[]): string[] =>
  markings.map(({ kind, note }) => printable(`${kind.toUpperCase()} DATA. ${note}`));
