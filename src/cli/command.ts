import { existsSync, statSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Marking } from '../../projections/settlement-day.ts';
import { InputError } from '../errors.ts';
import { Novate } from '../library/novate.ts';
import { nameOf } from '../log/open.ts';
import { closing } from '../log/saving.ts';
import { isUrl } from '../log/stores/esdb/address.ts';
import { csvLines } from '../reports/csv.ts';
import type { ColumnKind, ReportRow } from '../reports/report.ts';
import { columnsOf } from '../reports/report.ts';
import { FORMATS, type Format, markingLines } from './formats.ts';
import { tableLines } from './tables.ts';
import { print, safeJson, warn } from './terminal.ts';

export const EXIT = { done: 0, failed: 1, usage: 2, refused: 3, interrupted: 130 } as const;

export interface CommonOptions {
  readonly log: string;
  readonly format: Format;
}

/** Aborted by the first Ctrl-C, so that work stops at the end of a commit. */
export const interruption = new AbortController();

/** An interruption after which running the same command again would not be right. The message says what is. */
export class Interrupted extends Error {}

export function wholeNumber(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number.');
}

export const formatOption = (formats: readonly string[] = FORMATS): Option =>
  new Option('--format <format>', 'how to print the result').choices(formats).default('table');

export const symbolOption = (): Option =>
  new Option('--symbol <symbol>', 'the security by its symbol, instead of --cusip').conflicts('cusip');

/** A command's help ends with examples. */
export const commandWithoutLog = (
  parent: Command,
  usage: string,
  description: string,
  examples: readonly string[],
): Command =>
  parent
    .command(usage)
    .description(description)
    .addHelpText('after', `\nExamples:\n${examples.map((example) => `  novate ${example}`).join('\n')}`);

export const command: typeof commandWithoutLog = (...about) =>
  commandWithoutLog(...about).addOption(
    new Option('--log <location>', 'the log: a file, or esdb://...').env('NOVATE_LOG').default('novate.db'),
  );

export const dateOrderOption = (): Option =>
  new Option('--date-order <order>', 'how to read 1/2/2021, where the file does not show').choices(['mdy', 'dmy']);

export const decimalMarkOption = (): Option =>
  new Option('--decimal-mark <mark>', 'how to read 1,234, where the file does not show').choices(['point', 'comma']);

/** For a flag that may be given several times, with one value each. */
export const collected = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

export async function withLog<T>(
  location: string,
  need: 'existing' | 'any',
  work: (novate: Novate) => Promise<T>,
): Promise<T> {
  const missing = (): InputError =>
    new InputError(
      `there is no log at ${nameOf(location)}. Name one with --log, or start one with submit or simulate.`,
    );
  if (need === 'existing' && !isUrl(location) && !(existsSync(location) && statSync(location).size > 0))
    throw missing();
  const novate = await Novate.open(location, { onNotice: (notice) => warn(`novate: ${notice}`) });
  return closing(novate, async () => {
    if (need === 'existing' && novate.log.store.isMissing) throw missing();
    return work(novate);
  });
}

/** A table with its columns' kinds. */
export interface Section {
  readonly columns: Record<string, ColumnKind>;
  readonly rows: Iterable<ReportRow>;
}

export const table = ({ columns, rows }: Section): Iterable<string> => tableLines(columnsOf(columns), rows);

/** Prints a result as the object itself, as its main table, or in words. What is not real is always said to be so. */
export async function printResult(
  format: Format,
  result: { json: unknown; csv: Section; words: () => Iterable<string>; markings?: readonly Marking[] },
): Promise<void> {
  const markings = markingLines(result.markings ?? []);
  if (format !== 'table') warn(...markings);
  await print(
    format === 'table'
      ? [...markings, ...result.words()]
      : format === 'json'
        ? [safeJson(result.json, 2)]
        : csvLines(columnsOf(result.csv.columns), result.csv.rows),
  );
}
