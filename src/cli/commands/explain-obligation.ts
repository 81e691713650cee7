import type { Command } from 'commander';
import { grouped } from '../../explain/words.ts';
import type { Point } from '../../reports/view.ts';
import {
  type CommonOptions,
  command,
  formatOption,
  printResult,
  type Section,
  table,
  wholeNumber,
  withLog,
} from '../command.ts';
import { printable } from '../terminal.ts';

async function explain(id: string, { log, format, ...point }: CommonOptions & Point): Promise<void> {
  const item = await withLog(log, 'existing', (novate) => novate.explainObligation({ id, ...point }));
  const history: Section = {
    columns: {
      position: 'integer',
      date: 'text',
      status: 'text',
      quantity: 'integer',
      money: 'amount',
      what: 'text',
      cash: 'amount',
    },
    rows: item.history.map((step) => ({ ...step })),
  };
  const terms = `${item.deliverer} delivers ${grouped(item.quantity)} of ${item.cusip} to ${item.receiver} for ${grouped(item.money)}`;
  await printResult(format, {
    json: item,
    csv: history,
    words: () => [
      printable(`${item.id} (${item.status}): ${terms} on ${item.settlementDate}.`),
      '',
      printable(item.answer),
      '',
      ...table(history),
      '',
      item.rule,
    ],
    markings: item.markings,
  });
}

export function addExplainObligation(parent: Command): void {
  command(parent, 'obligation <id>', "Show a warehouse item's history, and why it did or did not pair.", [
    'explain obligation X-2014-02-04-1',
    'explain obligation X-2014-02-04-1 --date 2014-02-04',
  ])
    .option('--date <date>', 'as of the close of this settlement day')
    .option('--at <position>', 'as of this log position', wholeNumber)
    .addOption(formatOption())
    .action(explain);
}
