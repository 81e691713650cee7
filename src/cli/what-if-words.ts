import type { DefaultReport } from '../defaults/losses.ts';
import { counted, grouped } from '../explain/words.ts';
import { printable } from '../reports/cells.ts';
import type { SweepResult } from '../what-if/sweep.ts';
import type { WhatIfResult } from '../what-if/what-if.ts';
import { type Section, table } from './command.ts';
import { WIDTH, wrapped } from './tables.ts';

const SHOWN = 8;
const COMPARED = { actual: 'amount', whatIf: 'amount', change: 'amount' } as const;

const MEASURES = [
  ['failValue', 'fails'],
  ['settledValue', 'settled'],
  ['borrowedValue', 'borrowed'],
  ['money', 'money paid in'],
  ['fundRequired', 'fund required'],
] as const;

export const daysSection = ({ days }: WhatIfResult): Section => ({
  columns: { date: 'text', measure: 'text', ...COMPARED },
  rows: days.flatMap((day) => MEASURES.map(([measure]) => ({ date: day.date, measure, ...day[measure] }))),
});

const OF_DEFAULTS = { loss: 'amount', ownDeposit: 'amount', house: 'amount', otherMembers: 'amount' } as const;

export const sweepSection = ({ rows }: SweepResult, hasDefault: boolean): Section => ({
  columns: {
    value: 'text',
    failValue: 'amount',
    settledValue: 'amount',
    borrowedValue: 'amount',
    fundRequired: 'amount',
    ...(hasDefault && OF_DEFAULTS),
  },
  rows,
});

function* titled(title: string, { columns, rows }: Section, total = 0): Generator<string> {
  const all = [...rows];
  if (all.length === 0) return;
  yield* ['', title, ...table({ columns, rows: all.slice(0, SHOWN) })];
  if (Math.max(total, all.length) > SHOWN)
    yield `...and ${grouped(Math.max(total, all.length) - SHOWN)} more; --format json lists more.`;
}

function* defaultWords({
  member,
  date,
  loss,
  surplus,
  borneBy,
  shares,
  cash,
  positions,
}: DefaultReport): Generator<string> {
  const outcome =
    loss === '0.00'
      ? `leaves no loss${surplus === '0.00' ? '' : `, but a surplus of ${grouped(surplus)}`}`
      : `loses ${grouped(loss)}`;
  yield* ['', `Default of ${member} on ${date}: closing out ${counted(positions.length, 'position')} ${outcome}.`];
  if (loss !== '0.00') {
    yield* table({
      columns: { borneBy: 'text', amount: 'amount' },
      rows: [
        { borneBy: 'its own deposit', amount: borneBy.ownDeposit },
        { borneBy: "the house's contribution", amount: borneBy.house },
        { borneBy: 'the other members', amount: borneBy.otherMembers },
      ],
    });
  }
  yield* titled("The other members' shares:", {
    columns: { member: 'text', amount: 'amount', deposit: 'amount' },
    rows: shares.toSorted((a, b) => Number(b.amount) - Number(a.amount)),
  });
  yield* ['', 'Cash that the house needs in its place (negative: it receives):'];
  yield* table({ columns: { date: 'text', needed: 'amount', cumulative: 'amount' }, rows: cash });
}

export function* comparisonWords(result: WhatIfResult): Generator<string> {
  const { from, through, days, members, securities, verdicts, verdictsChanged } = result;
  const isSame = days.every((day) => MEASURES.every(([measure]) => day[measure].change === '0.00'));
  yield `From ${from} to ${through}${isSame && members.length + securities.length + verdictsChanged + result.defaults.length === 0 ? ', nothing differs.' : ':'}`;
  for (const reason of result.reasons)
    yield* wrapped(printable(reason), WIDTH - 2).map((line, index) => `${index === 0 ? '-' : ' '} ${line}`);
  for (const report of result.defaults) yield* defaultWords(report);
  yield '';
  yield* table({
    columns: { measure: 'text', date: 'text', ...COMPARED },
    rows: MEASURES.flatMap(([measure, label]) =>
      days.map((day, index) => ({
        measure: index === 0 ? label : '',
        date: day.recorded ? day.date : `${day.date}*`,
        ...day[measure],
      })),
    ),
  });
  if (days.some(({ recorded }) => !recorded))
    yield '* Past the end of the log: "actual" is the same day run with no change.';
  yield* titled('Members that moved most (money over all the days; highest requirement):', {
    columns: { member: 'text', money: 'amount', moneyChange: 'amount', fundRequired: 'amount', fundChange: 'amount' },
    rows: members.map(({ member, money, fundRequired }) => ({
      member,
      money: money.whatIf,
      moneyChange: money.change,
      fundRequired: fundRequired.whatIf,
      fundChange: fundRequired.change,
    })),
  });
  yield* titled('Securities that moved most (fails on an average day):', {
    columns: { cusip: 'text', symbol: 'text', ...COMPARED },
    rows: securities.map(({ cusip, symbol, failValue }) => ({ cusip, symbol, ...failValue })),
  });
  yield* titled(
    `${counted(verdictsChanged, 'recorded submission')} would have been decided otherwise:`,
    {
      columns: { position: 'integer', type: 'text', id: 'text', actual: 'text', whatIf: 'text', message: 'text' },
      rows: verdicts.map((verdict) => ({ ...verdict })),
    },
    verdictsChanged,
  );
}
