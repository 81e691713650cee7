import type { Marking } from '../../projections/settlement-day.ts';
import type { Part, Parts } from '../reports/blocks.ts';
import { type Column, presentPart } from '../reports/report.ts';
import { printable, safeJson } from './terminal.ts';

export const FORMATS = ['table', 'csv', 'json'] as const;
export type Format = (typeof FORMATS)[number];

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
