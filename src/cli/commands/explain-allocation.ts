import type { Command } from 'commander';
import type { AllocationExplanation, AllocationQuestion } from '../../explain/allocation.ts';
import type { CycleExplanation } from '../../explain/queue.ts';
import { type CommonOptions, command, formatOption, printResult, symbolOption, table, withLog } from '../command.ts';
import { printable } from '../terminal.ts';

const QUEUE = {
  rank: 'integer',
  member: 'text',
  subAccount: 'text',
  group: 'text',
  level: 'integer',
  age: 'integer',
  draw: 'integer',
  wanted: 'integer',
  received: 'integer',
  borrowed: 'integer',
  basis: 'text',
  earnedBy: 'integer',
  rule: 'text',
} as const;

function* cycleLines({
  cycle,
  position,
  summary,
  queue,
  ranOutAt,
  shorts,
  apart,
  loans,
}: CycleExplanation): Generator<string> {
  yield '';
  yield `${cycle === 'night' ? 'Night' : 'Day'} cycle (position ${position}). ${summary}`;
  if (apart.length > 0) {
    const columns = { member: 'text', subAccount: 'text', quantity: 'integer', moved: 'integer' } as const;
    yield* [...table({ columns, rows: apart.map((place) => ({ ...place })) }), ''];
  }
  if (queue.length === 0) return;
  const lines = [...table({ columns: QUEUE, rows: queue.map((place) => ({ ...place })) })];
  if (ranOutAt !== null)
    lines.splice(ranOutAt + (queue[ranOutAt - 1].received > 0 ? 2 : 1), 0, '      ~~~ the shares ran out here ~~~');
  yield* lines;
  yield '';
  yield* table({
    columns: { short: 'text', owed: 'integer', free: 'integer', delivered: 'integer', exemptedBy: 'integer' },
    rows: shorts.map((short) => ({ ...short, short: short.member })),
  });
  if (loans.length === 0) return;
  yield '';
  yield* table({
    columns: {
      lender: 'text',
      offered: 'integer',
      lent: 'integer',
      draw: 'integer',
      factor: 'price',
      offeredAt: 'integer',
    },
    rows: loans.map((loan) => ({ ...loan, lender: loan.member, lent: loan.quantity })),
  });
}

function* words({ date, cusip, symbol, member, answer, rule, cycles }: AllocationExplanation): Generator<string> {
  yield printable(`Allocation of ${cusip}${symbol ? ` (${symbol})` : ''} on ${date}`);
  if (member !== null || cycles.length === 0) yield* ['', answer];
  for (const cycle of cycles) yield* cycleLines(cycle);
  yield* [
    '',
    rule,
    'earnedBy, exemptedBy and offeredAt are log positions: see one with novate events --after <position - 1>.',
  ];
}

async function explain({ log, format, ...question }: CommonOptions & AllocationQuestion): Promise<void> {
  const explanation = await withLog(log, 'existing', (novate) => novate.explainAllocation(question));
  await printResult(format, {
    json: explanation,
    csv: {
      columns: { cycle: 'text', position: 'integer', ...QUEUE },
      rows: explanation.cycles.flatMap(({ cycle, position, queue }) =>
        queue.map((place) => ({ cycle, position, ...place })),
      ),
    },
    words: () => words(explanation),
    markings: explanation.markings,
  });
}

export function addExplainAllocation(parent: Command): void {
  command(
    parent,
    'allocation',
    "Show a security's queue in each cycle of a day, and why each long stood where it did.",
    ['explain allocation --date 2021-01-28 --cusip 36467W109 --member 0104'],
  )
    .requiredOption('--date <date>', 'the settlement day')
    .option('--cusip <cusip>', 'the security')
    .addOption(symbolOption())
    .option('--member <member>', 'answer for this member')
    .addOption(formatOption())
    .action(explain);
}
