import { readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../errors.ts';
import { checkedDate } from '../../library/arguments.ts';
import { type CalibrateOptions, CELLS, calibrate } from '../../risk/calibrate.ts';
import {
  type CommonOptions,
  command,
  formatOption,
  printResult,
  type Section,
  table,
  wholeNumber,
} from '../command.ts';
import { print, safeJson, warn } from '../terminal.ts';

/** Bond funds that are commonly taken as benchmarks, by the ticker in a file's name. The choice is ours. */
const BY_TICKER = new Map([
  ['VCSH', ['investment-short']],
  ['VCIT', ['investment-medium']],
  ['VCLT', ['investment-long']],
  ['SJNK', ['high-yield-short']],
  ['HYG', ['high-yield-medium', 'high-yield-long']],
  ['SUB', ['municipal-short']],
  ['MUB', ['municipal-medium']],
  ['MLN', ['municipal-long']],
  ['HYD', ['sector:high-yield']],
]);

function byTicker(path: string): [string, string][] {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory())
    return readdirSync(path).flatMap((name) => byTicker(join(path, name)));
  const cells = BY_TICKER.get(basename(path).split('.')[0].toUpperCase()) ?? [];
  if (cells.length === 0)
    warn(`${path} is left out: its name does not say which cell it is for. Pass it as <cell>=<file>.`);
  return cells.map((cell) => [cell, path]);
}

function benchmarksOf(args: readonly string[]): Record<string, string> {
  const named = args.flatMap((arg): [string, string][] => {
    const parts = /^([^=/\\]+)=(.+)$/.exec(arg);
    return parts ? [[parts[1], parts[2]]] : [];
  });
  const benchmarks = Object.fromEntries([
    ...args.filter((arg) => !/^[^=/\\]+=./.test(arg)).flatMap(byTicker),
    ...named,
  ]);
  if (Object.keys(benchmarks).length > 0) return benchmarks;
  throw new InputError(`no benchmark was named; the cells are ${CELLS.join(', ')} and sector:<name>`);
}

async function run(
  args: string[],
  { format, percentile, years, effective }: CommonOptions & CalibrateOptions,
): Promise<void> {
  if (effective !== undefined) checkedDate(effective);
  const { amendment, cells } = await calibrate({ benchmarks: benchmarksOf(args), percentile, years, effective });
  const section: Section = {
    columns: {
      cell: 'text',
      file: 'text',
      from: 'text',
      through: 'text',
      returns: 'integer',
      measured: 'price',
      value: 'price',
    },
    rows: cells.map((cell) => ({ ...cell, file: basename(cell.file) })),
  };
  if (format !== 'table') return printResult(format, { json: amendment, csv: section, words: () => [] });
  // Only the amendment goes to standard output, so that it can be piped into submit.
  warn(...table(section));
  await print([safeJson(amendment)]);
}

export function addCalibrate(program: Command): void {
  command(
    program,
    'calibrate <benchmark...>',
    'Turn benchmark price histories into bond haircuts, as a RulebookAmendment.',
    [
      'calibrate bonds/ --effective 2025-01-02 | novate submit -',
      'calibrate municipal-short=a.csv municipal-medium=b.csv municipal-long=c.csv sector:tobacco=d.csv',
    ],
  )
    .option('--percentile <percent>', 'at least 99', Number, 99)
    .option('--years <count>', 'the look-back, at least 10 (default: all of each history)', wholeNumber)
    .option(
      '--effective <date>',
      "the amendment's date; only earlier closes are used (default: the day after the last)",
    )
    .addOption(formatOption())
    .addHelpText(
      'after',
      `\nA benchmark is <cell>=<file>, or a file or folder whose names are among ${[...BY_TICKER.keys()].join(', ')}.\nCells: ${CELLS.join(', ')}, sector:<name>.`,
    )
    .action(run);
}
