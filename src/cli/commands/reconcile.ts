import type { Command } from 'commander';
import type { ReconcileOptions, Reconciliation } from '../../firm/reconcile.ts';
import { reconcile } from '../../library/firm.ts';
import type { Section } from '../command.ts';
import {
  commandWithoutLog,
  dateOrderOption,
  decimalMarkOption,
  EXIT,
  formatOption,
  interruption,
  printResult,
  table,
} from '../command.ts';
import type { Format } from '../formats.ts';
import { warn } from '../terminal.ts';

const breaksSection = ({ breaks }: Reconciliation): Section => ({
  columns: {
    date: 'text',
    member: 'text',
    subAccount: 'text',
    cusip: 'text',
    field: 'text',
    theirs: 'price',
    ours: 'price',
    cause: 'text',
  },
  rows: breaks.map((each) => ({ ...each, cusip: each.cusip ?? null, cause: each.cause ?? null })),
});

function* words(result: Reconciliation): Generator<string> {
  const { answer, days, breaks, checked, given } = result;
  yield* [answer, '', "Each day's settlement. Theirs is NSCC's figure, and a positive one is paid by the member."];
  yield* table({
    columns: {
      date: 'text',
      positions: 'integer',
      trades: 'integer',
      theirs: 'amount',
      ours: 'amount',
      breaks: 'integer',
    },
    rows: days,
  });
  if (breaks.length > 0) yield* ['', ...table(breaksSection(result))];
  yield* [
    '',
    'Checked:',
    ...checked.map((each) => `- ${each}`),
    'Taken as given:',
    ...given.map((each) => `- ${each}`),
  ];
}

async function run(files: string[], { format, ...options }: ReconcileOptions & { format: Format }): Promise<void> {
  const result = await reconcile(files, { ...options, signal: interruption.signal });
  warn(...result.notes.map((note) => `${note}.`));
  await printResult(format, { json: result, csv: breaksSection(result), words: () => words(result) });
  warn(...result.warnings.map((warning) => `Warning: ${warning}`));
  if (result.breaks.length > 0) process.exitCode = EXIT.failed;
}

export function addReconcile(program: Command): void {
  commandWithoutLog(
    program,
    'reconcile <file...>',
    "Rebuild a member's days from NSCC's files, and hold them against its Accounting Summaries.",
    [
      'reconcile summaries.txt activity.txt trades.txt',
      'reconcile statements/ blotter.csv securities.csv --out rebuilt.db',
    ],
  )
    .option('--member <number>', 'whose days, where the files are of several members')
    .option('--out <log>', 'keep the rebuilt log in this new file')
    .addOption(dateOrderOption())
    .addOption(decimalMarkOption())
    .addOption(formatOption())
    .action(run);
}
