import { type Command, Option } from 'commander';
import { counted } from '../../explain/words.ts';
import { grouped } from '../../reports/cells.ts';
import type { BacktestOptions } from '../../risk/backtest.ts';
import {
  type CommonOptions,
  command,
  formatOption,
  interruption,
  printResult,
  type Section,
  table,
  withLog,
} from '../command.ts';
import { warn, withProgress } from '../terminal.ts';

async function backtest({ log, format, ...options }: CommonOptions & BacktestOptions): Promise<void> {
  const result = await withLog(log, 'existing', (novate) =>
    withProgress((progress) =>
      novate.backtest({
        ...options,
        signal: interruption.signal,
        onProgress: (done, days) => progress('Backtesting', done, days),
      }),
    ),
  );
  const { overall, members } = result;
  const section: Section = {
    columns: {
      member: 'text',
      days: 'integer',
      exceedances: 'integer',
      coverage: 'price',
      meetsTarget: 'flag',
      kupiec: 'price',
      pValue: 'price',
      worstDay: 'text',
      loss: 'amount',
      margin: 'amount',
      averageMargin: 'amount',
    },
    rows: members.map(({ worstDays: [{ date, ...worst }], daily: _, ...coverage }) => ({
      ...coverage,
      meetsTarget: overall.conclusive ? coverage.meetsTarget : null,
      worstDay: date,
      ...worst,
    })),
  };
  await printResult(format, {
    json: result,
    csv: section,
    words: () => [
      result.headline,
      `${overall.conclusive ? `${members.filter(({ meetsTarget }) => !meetsTarget).length} of ${counted(members.length, 'member')} fell under the target. ` : ''}The average margin was ${grouped(overall.averageMargin)}.`,
      '',
      ...table(section),
      '',
      "Kupiec's test rejects a 1% rate, as too high or too low, where pValue is under 0.05. Horizons overlap, which makes it too strict.",
    ],
    markings: result.markings,
  });
  warn(...result.notes);
}

export function addBacktest(program: Command): void {
  command(program, 'backtest', "Show how often the three-day loss on each member's portfolio exceeded its margin.", [
    'backtest',
    'backtest --from 2020-03-01 --through 2020-03-31 --against volatility',
  ])
    .option('--from <date>', 'the first day')
    .option('--through <date>', 'the last day')
    .option('--member <member>', 'only this member')
    .addOption(
      new Option('--against <margin>', 'what the loss is held against')
        .choices(['required', 'volatility'])
        .default('required'),
    )
    .addOption(formatOption())
    .action(backtest);
}
