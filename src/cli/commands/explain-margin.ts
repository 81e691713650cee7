import type { Command } from 'commander';
import type { MarginExplanation, MarginQuestion } from '../../explain/margin.ts';
import type { MarginChange } from '../../explain/margin-change.ts';
import { counted } from '../../explain/words.ts';
import type { Section } from '../command.ts';
import { type CommonOptions, command, formatOption, printResult, table, wholeNumber, withLog } from '../command.ts';
import { printable } from '../terminal.ts';

const SECURITIES = {
  cusip: 'text',
  symbol: 'text',
  portfolio: 'text',
  quantity: 'integer',
  value: 'amount',
  class: 'text',
  percent: 'price',
  contribution: 'amount',
  reason: 'text',
  markToMarket: 'amount',
  fails: 'amount',
  addOns: 'amount',
  total: 'amount',
} as const;

const rowsOf = ({ securities }: MarginExplanation) =>
  securities.map((line) => ({ ...line, flags: line.flags.join('; ') }));

export const securitiesSection = (explanation: MarginExplanation): Section => ({
  columns: { ...SECURITIES, flags: 'text' },
  rows: rowsOf(explanation),
});

/** The components, and the securities that add most. */
export function* marginTables(explanation: MarginExplanation, top: number): Generator<string> {
  const { components } = explanation;
  const rows = rowsOf(explanation);

  yield* table({
    columns: { name: 'text', amount: 'amount', rule: 'text', why: 'text' },
    rows: components.map((each) => ({ ...each })),
  });
  const { reason, ...figures } = SECURITIES;
  if (rows.length > 0) yield* ['', ...table({ columns: { ...figures, reason }, rows: rows.slice(0, top) })];
  if (rows.length > top)
    yield `...and ${counted(rows.length - top, 'smaller contribution')}; pass --top, or --format csv for all.`;
  const flagged = rows.filter(({ flags }) => flags !== '');
  if (flagged.length > 0) yield '';
  for (const { cusip, symbol, flags } of flagged.slice(0, top))
    yield printable(`Note on ${symbol ?? cusip}: ${flags}.`);
  if (flagged.length > top)
    yield `...and notes on ${counted(flagged.length - top, 'more security', 'more securities')}.`;
}

const CAUSES = { positions: 'amount', prices: 'amount', rules: 'amount', change: 'amount' } as const;

const changeSection = ({ securities }: MarginChange, top?: number): Section => ({
  columns: { cusip: 'text', symbol: 'text', ...CAUSES },
  rows: securities.slice(0, top).map((each) => ({ ...each, cusip: each.cusip ?? 'none' })),
});

function* changeWords(change: MarginChange, top: number): Generator<string> {
  const { answer, components, securities, positions, prices, rules } = change;
  const total = { name: 'required', positions, prices, rules, change: change.change };
  yield* [answer, '', ...table({ columns: { name: 'text', ...CAUSES }, rows: [...components, total] })];
  yield* ['', ...table(changeSection(change, top))];
  if (securities.length > top)
    yield `...and ${counted(securities.length - top, 'smaller change')}; pass --top, or --format csv for all.`;
}

function* words(explanation: MarginExplanation, top: number): Generator<string> {
  const { member, date, position, answer, warnings } = explanation;
  yield* [`Clearing Fund of ${member} on ${date} (position ${position})`, '', printable(answer), ''];
  yield* explanation.since ? changeWords(explanation.since, top) : marginTables(explanation, top);
  for (const warning of warnings) yield `Warning: ${warning}.`;
}

async function explain({
  log,
  format,
  top,
  ...question
}: CommonOptions & MarginQuestion & { top: number }): Promise<void> {
  const explanation = await withLog(log, 'existing', (novate) => novate.explainMargin(question));
  await printResult(format, {
    json: explanation,
    csv: explanation.since ? changeSection(explanation.since) : securitiesSection(explanation),
    words: () => words(explanation, top),
    markings: explanation.markings,
  });
}

export function addExplainMargin(parent: Command): void {
  command(parent, 'margin', "Show each part of a member's Clearing Fund requirement, and what each security adds.", [
    'explain margin --date 2014-02-05 --member 0101',
    'explain margin --member 0101 --since 2014-02-05',
  ])
    .requiredOption('--member <member>', 'the member')
    .option('--date <date>', 'at the close of this settlement day (default: now)')
    .option('--at <position>', 'at this log position', wholeNumber)
    .option('--since <date>', 'split the change since that close into positions, prices and volatility, and rules')
    .option('--top <count>', 'how many securities the table shows', wholeNumber, 25)
    .addOption(formatOption())
    .action(explain);
}
