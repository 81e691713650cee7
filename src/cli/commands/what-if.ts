import { type Command, Option } from 'commander';
import { InputError } from '../../errors.ts';
import { readJsonFile } from '../../files/json-file.ts';
import type { Novate } from '../../novate.ts';
import { printable } from '../../reports/cells.ts';
import { reportNamed } from '../../reports/reports.ts';
import type { Scenario } from '../../what-if/scenario.ts';
import { readScenario } from '../../what-if/scenario.ts';
import { command, formatOption, interruption, printResult, symbolOption, table, withLog } from '../command.ts';
import type { Format } from '../formats.ts';
import { FORMATS } from '../formats.ts';
import { warn, withProgress } from '../terminal.ts';
import { comparisonWords, daysSection, sweepSection } from '../what-if-words.ts';
import { printReport } from './report.ts';

interface Options {
  readonly log: string;
  readonly format: Format | 'sec';
  readonly report?: string;
  readonly date?: string;
  readonly member?: string;
  readonly cusip?: string;
  readonly symbol?: string;
  readonly out?: string;
  readonly sweep?: string;
}

async function printSweep(novate: Novate, scenario: Scenario, text: string, format: Format): Promise<void> {
  const [, field, list] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (list === undefined) throw new InputError('--sweep takes a field and its values, as in percent=-10,-20,-30');
  const result = await withProgress((progress) =>
    novate.sweep(
      scenario,
      { field, values: list.split(',').map((value) => value.trim()) },
      {
        signal: interruption.signal,
        onProgress: (done, total) => progress('Sweeping', done, total),
      },
    ),
  );
  const section = sweepSection(
    result,
    scenario.changes.some(({ change }) => change === 'default'),
  );
  await printResult(format, {
    json: result,
    csv: section,
    words: () => [
      printable(`By ${field}. Fails and the fund are daily averages; the rest are totals.`),
      '',
      ...table(section),
    ],
    markings: result.markings,
  });
  warn(...result.warnings.map((warning) => `Warning: ${warning}`));
}

async function whatIf(path: string, { log, format, report, out, sweep, ...filter }: Options): Promise<void> {
  const name = report === undefined ? undefined : reportNamed(report);
  if (!name && (format === 'sec' || Object.keys(filter).length > 0)) {
    throw new InputError('--date, --member, --cusip, --symbol and --format sec go with --report');
  }
  const scenario = readScenario(
    await readJsonFile(path === '-' ? { name: 'standard input', content: process.stdin } : path, warn),
  );
  await withLog(log, 'existing', async (novate) => {
    if (sweep !== undefined && format !== 'sec') return printSweep(novate, scenario, sweep, format);
    const { result, branch } = await withProgress((progress) =>
      novate.whatIf(scenario, {
        out,
        signal: interruption.signal,
        onProgress: (done, total) => progress('Branching', done, total),
      }),
    );
    if (name) await printReport(await branch.reportInParts(name, { date: result.through, ...filter }), format);
    else if (format !== 'sec')
      await printResult(format, {
        json: result,
        csv: daysSection(result),
        words: () => comparisonWords(result),
        markings: result.markings,
      });
    warn(...result.warnings.map((warning) => `Warning: ${warning}`));
    if (out) warn(`The branch is kept in ${out}, marked as hypothetical.`);
  });
}

export function addWhatIf(program: Command): void {
  command(program, 'what-if <scenario.json>', 'Run a scenario on a branch of the log, and print what differs.', [
    'what-if examples/no-stock-borrow.json',
    'what-if examples/no-stock-borrow.json --report fails --date 2014-02-07',
    'what-if examples/default.json --out default.db',
    'what-if examples/default.json --sweep percent=-10,-20,-30',
  ])
    .option('--report <name>', 'print this report as it would have been')
    .option('--date <date>', "the report's date (default: the scenario's last day)")
    .option('--member <member>', "only this member's rows of the report")
    .option('--cusip <cusip>', "only this security's rows of the report")
    .addOption(symbolOption())
    .option('--out <file>', 'keep the branch as a new log, marked hypothetical')
    .addOption(
      new Option(
        '--sweep <field=values>',
        'run once for each value of a field or parameter, and print a row for each',
      ).conflicts(['report', 'out']),
    )
    .addOption(formatOption([...FORMATS, 'sec']))
    .addHelpText(
      'after',
      '\nChanges: shockPrice, amendRulebook, omit, add, shift, lendInventory, meetCalls, default, adoptRevision. See docs/analyst.md.',
    )
    .action(whatIf);
}
