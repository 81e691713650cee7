import { sum, toCents } from '../../events/amounts.ts';
import { DamagedLogError } from '../errors.ts';
import { booksAt } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { markOf, valueAt } from '../rules/marks.ts';
import { MARKET } from '../rules/membership/guarantee.ts';
import type { Span } from './span.ts';

/** What is compared of one closed day. */
export interface DayFigures {
  readonly date: string;
  readonly totals: {
    failValue: number;
    settledValue: number;
    borrowedValue: number;
    money: number;
    fundRequired: number;
  };
  readonly members: ReadonlyMap<string, { totalCents: number; requiredCents: number }>;
  readonly fails: ReadonlyMap<string, { symbol: string | null; quantity: number; cents: number }>;
}

/** Totals are of the survivors: those that the branch has not ceased to act for by that day, on both sides alike. */
export type Survives = (member: string, date: string) => boolean;

async function figuresAt(log: Log, position: number, survives: Survives): Promise<DayFigures> {
  const books = await booksAt(log, position);
  const { event: closed } = await log.eventAt(position - 1);
  if (closed.type !== 'DayClosed') throw new DamagedLogError(position - 1, 'a seal does not follow its close');
  const members = new Map(
    books.reference.members.names.flatMap((member) => {
      const settled = books.money.lastSettlement(member);
      const required = books.fund.lastRequirement(member);
      return settled && required && member !== MARKET && survives(member, closed.date)
        ? [[member, { ...settled, ...required }] as const]
        : [];
    }),
  );
  const fails = new Map(
    books.accounts.cusips().map((cusip) => {
      const quantity = sum(books.accounts.positionsIn(cusip), (held) => Math.max(0, -held.quantity));
      return [
        cusip,
        {
          symbol: books.reference.security(cusip).symbol ?? null,
          quantity,
          cents: valueAt(markOf(books, cusip, closed.date), quantity),
        },
      ];
    }),
  );
  const totals = {
    failValue: toCents(closed.failValue),
    settledValue: toCents(closed.settledValue),
    borrowedValue: toCents(closed.borrowedValue),
    money: sum(members.values(), ({ totalCents }) => Math.max(0, totalCents)),
    fundRequired: sum(members.values(), ({ requiredCents }) => requiredCents),
  };
  return { date: closed.date, totals, members, fails };
}

export async function figuresOf(log: Log, { firstDate, through }: Span, survives: Survives): Promise<DayFigures[]> {
  const figures: DayFigures[] = [];
  for (const { date, position } of await log.closes(await log.end()))
    if (date >= firstDate && date <= through) figures.push(await figuresAt(log, position, survives));
  return figures;
}
