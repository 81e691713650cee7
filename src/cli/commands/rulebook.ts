import type { Command } from 'commander';
import { type CommonOptions, command, formatOption, printResult, table, withLog } from '../command.ts';

async function rulebook({ log, format, date }: CommonOptions & { date?: string }): Promise<void> {
  const inForce = await withLog(log, 'any', (novate) => novate.rulebook(date));
  const { revision } = inForce;
  const columns = { name: 'text', value: 'text', from: 'text', standing: 'text', source: 'text' } as const;
  const parameters = inForce.parameters.map((parameter) => ({ ...parameter, revision }));
  const rows = parameters.map(({ value, ...rest }) => ({
    ...rest,
    value: typeof value === 'string' ? value : JSON.stringify(value),
  }));
  await printResult(format, {
    json: parameters,
    csv: { columns: { ...columns, revision: 'integer' }, rows },
    words: () => [
      `In force on ${inForce.date}: revision ${revision} of the rules. Standing: F stated in NSCC's rulebook or a filing, P from other public material, A an assumption of Novate's.`,
      ...table({ columns, rows }),
    ],
  });
}

export function addRulebook(program: Command): void {
  command(program, 'rulebook', 'Print the parameters in force on a date, each with its standing and source.', [
    'rulebook --date 2008-03-27',
  ])
    .option('--date <date>', "the date (default: the log's latest day, or today)")
    .addOption(formatOption())
    .action(rulebook);
}
