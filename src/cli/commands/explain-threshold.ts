import type { Command } from 'commander';
import type { ThresholdQuestion } from '../../explain/threshold.ts';
import {
  type CommonOptions,
  command,
  formatOption,
  printResult,
  type Section,
  symbolOption,
  table,
  wholeNumber,
  withLog,
} from '../command.ts';
import { printable } from '../terminal.ts';

async function explain({ log, format, ...question }: CommonOptions & ThresholdQuestion): Promise<void> {
  const explanation = await withLog(log, 'existing', (novate) => novate.explainThreshold(question));
  const section: Section = {
    columns: {
      date: 'text',
      quantity: 'integer',
      level: 'integer',
      over: 'flag',
      standing: 'text',
      sharesOutstanding: 'integer',
      countedOn: 'text',
    },
    rows: explanation.days,
  };
  await printResult(format, {
    json: explanation,
    csv: section,
    words: () => [printable(explanation.answer), '', ...table(section), '', explanation.rule],
    markings: explanation.markings,
  });
}

export function addExplainThreshold(parent: Command): void {
  command(
    parent,
    'threshold',
    "Show the days and the level behind a security's entry to the threshold list, or its exit.",
    ['explain threshold --date 2021-01-28 --cusip 36467W109'],
  )
    .option('--cusip <cusip>', 'the security')
    .addOption(symbolOption())
    .option('--date <date>', 'at the close of this settlement day (default: the last)')
    .option('--at <position>', 'at this log position', wholeNumber)
    .addOption(formatOption())
    .action(explain);
}
