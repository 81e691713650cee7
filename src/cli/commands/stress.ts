import type { Command } from 'commander';
import { counted, grouped } from '../../explain/words.ts';
import { readJsonFile } from '../../files/json-file.ts';
import { checked } from '../../library/arguments.ts';
import type { Point } from '../../reports/view.ts';
import type { Cover } from '../../risk/cover.ts';
import type { Breaking } from '../../risk/reverse-stress.ts';
import type { Shock } from '../../risk/shocks.ts';
import { shocksSchema } from '../../risk/shocks.ts';
import type { StressVerdict } from '../../risk/stress.ts';
import { DEFAULT_COLUMNS, mostlyFrom, noteOn } from '../../risk/stress-words.ts';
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
import { printable, warn } from '../terminal.ts';

interface Options extends CommonOptions, Point {
  readonly shock?: string[];
  readonly shocks?: string;
  readonly worst?: number;
  readonly reverse?: boolean;
}

/** `-20`, or moves parted by commas: `equity=-20,corporate-bond=-3,36467W109=150`. */
function shockOf(text: string): unknown {
  const moves = text.split(',').map((move) => {
    const [percent, target] = move.trim().replace(/%$/, '').split('=').reverse();
    return target === undefined ? { percent } : { percent, [/\d/.test(target) ? 'cusip' : 'class']: target };
  });
  return { name: text, moves };
}

const verdict = (label: string, { members, shock, uncovered, resources, covered }: Cover): string =>
  printable(
    `The fund ${covered ? 'covers' : 'DOES NOT COVER'} the ${label} (${members.join(' and ')}, under ${shock}): ` +
      `${grouped(uncovered)} beyond their own deposits, against ${grouped(resources)} from the rest.`,
  );

function breakingWords({ shock, limit, one, two }: Breaking): string {
  const move = `${limit.startsWith('-') ? 'fall' : 'rise'}, up to ${grouped(limit.replace('-', ''))}%,`;
  const point = (cover: Breaking['one'], defaults: string) =>
    cover
      ? `the fund stops covering ${defaults} at ${cover.percent}% (${cover.members.join(' and ')})`
      : `no ${move} exhausts the fund with ${defaults}`;
  if (!one && !two) return printable(`Under ${shock}, no ${move} exhausts the fund, with one default or with two.`);
  return printable(`Under ${shock}, ${point(one, 'one default')}, and ${point(two, 'two')}.`);
}

const MEMBERS_IN_DETAIL = 3;

const holdingsSection = ({ defaults }: StressVerdict): Section => ({
  columns: {
    member: 'text',
    cusip: 'text',
    symbol: 'text',
    quantity: 'integer',
    move: 'price',
    loss: 'amount',
    dates: 'text',
    note: 'text',
  },
  rows: defaults.slice(0, MEMBERS_IN_DETAIL).flatMap(({ member, securities }) =>
    securities.map((each) => ({
      ...each,
      member,
      dates: each.from ? `${each.from} to ${each.through}` : null,
      note: noteOn(each),
    })),
  ),
});

const verdicts = ({ coverOne, coverTwo }: StressVerdict): string[] => [
  verdict('largest default', coverOne),
  verdict('largest two', coverTwo),
];

async function stress({ log, format, shock = [], shocks: file, ...options }: Options): Promise<void> {
  const listed: Shock[] = file === undefined ? [] : checked(file, shocksSchema, await readJsonFile(file, warn));
  const shocks = [...listed, ...checked('--shock', shocksSchema, shock.map(shockOf))];
  const result = await withLog(log, 'existing', (novate) => novate.stress({ ...options, shocks }));
  const section: Section = {
    columns: DEFAULT_COLUMNS,
    rows: result.defaults.map(({ securities, ...row }) => ({ ...row, mostlyFrom: mostlyFrom(securities) })),
  };
  await printResult(format, {
    json: result,
    csv: section,
    words: () => [
      `Each member's default after ${result.date}, under ${counted(result.shocks.length, 'shock')}. The fund holds ${grouped(result.fund)}.`,
      ...verdicts(result),
      ...(result.withoutSuspectMoves
        ? ['', 'Without the suspect moves:', ...verdicts(result.withoutSuspectMoves)]
        : []),
      ...(result.reverse ? ['', ...result.reverse.map(breakingWords)] : []),
      '',
      ...table(section),
      ...(result.defaults.some(({ securities }) => securities.length > 0)
        ? ['', 'The securities behind the worst losses. A move is in percent.', ...table(holdingsSection(result))]
        : []),
    ],
    markings: result.markings,
  });
  warn(...result.warnings.map((warning) => `Warning: ${warning}`));
}

export function addStress(program: Command): void {
  command(
    program,
    'stress',
    "Rank every member's default under price shocks, and say whether the fund covers the largest.",
    ['stress --date 2014-02-07', 'stress --shock=-20 --shock equity=15,corporate-bond=-3', 'stress --reverse'],
  )
    .option('--date <date>', 'at the close of this settlement day (default: now)')
    .option('--at <position>', 'at this log position', wholeNumber)
    .option(
      '--shock <moves>',
      'percent moves: of everything, or by class or CUSIP; may be repeated',
      (text, earlier: string[] = []) => [...earlier, text],
    )
    .option('--shocks <file>', 'a JSON array of { name, moves: [{ percent, cusip?, class? }] }')
    .option(
      '--worst <count>',
      "add the worst three-day spans in the log's prices (default: 10 if no shock is given)",
      wholeNumber,
    )
    .option(
      '--reverse',
      "find the smallest move at which the fund no longer covers: of each shock's shape, or of all prices",
    )
    .addOption(formatOption())
    .action(stress);
}
