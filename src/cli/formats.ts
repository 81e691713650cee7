import stringWidth from 'fast-string-width';
import type { Marking } from '../../projections/settlement-day.ts';
import type { Part, Parts } from '../reports/blocks.ts';
import { isNumeric, shown } from '../reports/cells.ts';
import { type Column, presentPart, type ReportRow } from '../reports/report.ts';
import { printable, safeJson } from './terminal.ts';

export const FORMATS = ['table', 'csv', 'json'] as const;
export type Format = (typeof FORMATS)[number];

/** The library would count the parts of a decomposed letter, and characters that only format others. */
const widthOf = (text: string): number =>
  /^[ -~]*$/.test(text) ? text.length : stringWidth(text.normalize().replace(/(?!\u200d)\p{Cf}/gu, ''));

const SEAL_DIGITS = 12;

/** On a terminal that is too narrow, columns with nothing in them give way, from the right. */
function fitted(columns: readonly Column[], rows: Iterable<ReportRow>) {
  const all = Array.from(rows, (row) =>
    columns.map((column) => shown(column, row[column.name]).slice(0, column.name === 'seal' ? SEAL_DIGITS : undefined)),
  );
  const widths = columns.map(({ name }, index) =>
    all.reduce((most, row) => Math.max(most, widthOf(row[index])), name.length),
  );
  const leftOut = new Set<number>();
  let over = process.stdout.isTTY ? widths.reduce((total, width) => total + width + 2, -2) - process.stdout.columns : 0;
  for (let index = columns.length - 1; index > 0 && over > 0 && all.length > 0; index--) {
    if (!all.every((row) => row[index] === '' || row[index] === '0.00')) continue;
    leftOut.add(index);
    over -= widths[index] + 2;
  }
  const kept = <T>(each: readonly T[]): readonly T[] =>
    leftOut.size === 0 ? each : each.filter((_, index) => !leftOut.has(index));
  return {
    columns: kept(columns),
    widths: kept(widths),
    cells: all.map(kept),
    empty: columns.filter((_, index) => leftOut.has(index)),
  };
}

export function* tableLines(asked: readonly Column[], rows: Iterable<ReportRow>): Generator<string> {
  const { columns, widths, cells, empty } = fitted(asked, rows);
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
  if (empty.length > 0) yield `Zero or blank throughout: ${empty.map(({ name }) => name).join(', ')}.`;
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
