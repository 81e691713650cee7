import { formatCents, sum } from '../../events/amounts.ts';
import type { SubmissionInput, SubmissionOf } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import type { Fail } from '../files/sec-fails.ts';
import { markOf, valueAt } from '../rules/marks.ts';
import type { DayPlan } from './fails-plan.ts';

/** Three members hold each security for customers, and keep spare shares of it whenever they are not failing. */
function custodians(cusip: string, members: readonly string[]): string[] {
  const code = Number.parseInt(cusip.replace(/\W/g, '').slice(0, 8), 36);
  return [code % 3, 3 + (code % 5), code % members.length].map((index) => members[index % members.length]);
}

const shortsIn = ({ accounts }: Books, cusip: string): Map<string, number> =>
  new Map(
    accounts
      .positionsIn(cusip)
      .flatMap(({ member, quantity }): [string, number][] => (quantity < 0 ? [[member, -quantity]] : [])),
  );

/** A split between a trade and its settlement can leave fewer shorts than the SEC's balance. This makes up the difference. */
export function* missingShorts(
  books: Books,
  { cusip, quantity: total }: Fail,
  members: readonly string[],
  date: string,
): Generator<SubmissionInput> {
  const shorts = shortsIn(books, cusip);
  const lacking = total - sum(shorts.values(), Number);
  if (lacking <= 0) return;
  const [deliverer = members[0]] = shorts.keys();
  const receiver = members.find((member) => member !== deliverer && !shorts.has(member)) ?? members[1];
  const quantity = lacking + Math.max(0, books.accounts.quantityOf(cusip, deliverer, 'A'));
  const money = formatCents(valueAt(markOf(books, cusip, date), quantity));
  yield {
    type: 'PositionAdjustment',
    deliverer,
    receiver,
    cusip,
    quantity,
    money,
    reason: "fits the SEC's balance after a split",
  };
}

/**
 * The deposits and withdrawals in one security, once the day has opened. A failing member is left with just what it is
 * to deliver. Everyone else holds what it owes today and tomorrow, and hands the rest on to its customers.
 */
export function* movements(
  books: Books,
  cusip: string,
  members: readonly string[],
  total: number,
  today: DayPlan | undefined,
  tomorrow: DayPlan | undefined,
): Generator<SubmissionOf<'DepositoryMovement'>> {
  const shorts = shortsIn(books, cusip);
  const fails = new Map<string, number>();
  let left = total;
  // The plan comes first, and the other shorts take what it leaves.
  for (const [member, most] of [...(today?.fails ?? []), ...shorts]) {
    const quantity = Math.min(left, most, (shorts.get(member) ?? 0) - (fails.get(member) ?? 0));
    if (quantity > 0) fails.set(member, (fails.get(member) ?? 0) + quantity);
    left -= quantity;
  }
  const keepers = total > 0 ? custodians(cusip, members) : [];
  const holders = books.inventory.holdingsIn(cusip).map(({ member }) => member);
  for (const member of new Set([...shorts.keys(), ...holders, ...(tomorrow?.bought.keys() ?? []), ...keepers])) {
    const [free, owed, fail] = [books.inventory.free(cusip, member), shorts.get(member) ?? 0, fails.get(member)];
    const sold = tomorrow?.fails.has(member) ? 0 : Math.max(0, -(tomorrow?.bought.get(member) ?? 0));
    const spare = keepers.includes(member) ? Math.min(Math.max(free - owed - sold, Math.ceil(total / 8)), total) : 0;
    const quantity = (fail === undefined ? owed + sold + spare : owed - fail) - free;
    if (quantity !== 0) yield { type: 'DepositoryMovement', member, cusip, quantity, qualified: false };
  }
}
