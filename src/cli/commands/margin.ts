import type { Command } from 'commander';
import { DEFAULT_MEMBER } from '../../files/layouts/firm-rows.ts';
import { beforeAndAfter } from '../../firm/before-and-after.ts';
import type { FirmMarginOptions, MarginResult } from '../../firm/margin.ts';
import { settingsOf } from '../../library/arguments.ts';
import { margin } from '../../library/firm.ts';
import { printable } from '../../reports/cells.ts';
import {
  collected,
  commandWithoutLog,
  dateOrderOption,
  decimalMarkOption,
  formatOption,
  interruption,
  printResult,
  table,
  wholeNumber,
} from '../command.ts';
import type { Format } from '../formats.ts';
import { warn } from '../terminal.ts';
import { marginTables, securitiesSection } from './explain-margin.ts';

interface Options extends Omit<FirmMarginOptions, 'set'> {
  readonly set?: readonly string[];
  readonly format: Format;
  readonly top: number;
}

function* words(result: MarginResult, top: number): Generator<string> {
  const { whatIf, date } = result;
  const shown = whatIf ?? result;
  yield* [
    `Margin at the close of ${date}. It is Novate's estimate, and not NSCC's own figure.`,
    '',
    printable(result.answer),
    '',
  ];
  if (whatIf) {
    yield* [`With what was tried: ${printable(whatIf.answer)}`, ''];
    yield* table({
      columns: { name: 'text', before: 'amount', after: 'amount', change: 'amount' },
      rows: beforeAndAfter(result, whatIf),
    });
    yield* ['', 'With what was tried, in detail:', ''];
  }
  yield* marginTables(shown, top);
  yield* ['', 'Assumed:', ...shown.assumptions.map((sentence) => `- ${printable(sentence)}`)];
}

async function run(files: string[], { format, top, set = [], ...options }: Options): Promise<void> {
  const result = await margin(files, { ...options, set: settingsOf(set), signal: interruption.signal });
  warn(...result.notes);
  await printResult(format, {
    json: result,
    csv: securitiesSection(result.whatIf ?? result),
    words: () => words(result, top),
  });
  if (format === 'csv')
    warn(
      result.answer,
      ...(result.whatIf ? [`With what was tried: ${result.whatIf.answer}`] : []),
      ...(result.whatIf ?? result).assumptions,
    );
  warn(
    ...[...new Set([...result.warnings, ...(result.whatIf?.warnings ?? [])])].map((warning) => `Warning: ${warning}`),
  );
  if (options.out)
    warn(
      `The log is kept in ${options.out}. Add to it with: novate submit <file> --member ${result.member} --log ${options.out}`,
    );
}

export function addMargin(program: Command): void {
  commandWithoutLog(
    program,
    'margin <file...>',
    "Work out one firm's margin from its blotter or its positions. It needs no log.",
    [
      'margin examples/blotter.csv --prices examples/closes.csv',
      'margin examples/blotter.csv --prices examples/closes.csv --add examples/block.csv --set settlementCycle=1',
    ],
  )
    .requiredOption('--prices <file...>', 'histories of closes, or folders of them')
    .option('--date <date>', "at the close of this day (default: the last in the firm's files)")
    .option('--securities <file>', 'a master with the CUSIPs, symbols and classes')
    .option('--capital <dollars>', "the firm's net capital, for the excess capital premium")
    .option('--add <file>', 'also give the answer with these trades added', collected)
    .option('--set <parameter=value>', 'also give the answer with this parameter of the rulebook', collected)
    .option('--out <log>', 'keep the log in this new file')
    .option('--member <number>', `the firm's number in that log (default: ${DEFAULT_MEMBER})`)
    .option('--top <count>', 'how many securities the table shows', wholeNumber, 25)
    .addOption(dateOrderOption())
    .addOption(decimalMarkOption())
    .addOption(formatOption())
    .action(run);
}
