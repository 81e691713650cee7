import type { SubmissionOf } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import type { DayPlan } from './fails-plan.ts';

/** Three members hold each security for customers, and keep spare shares of it whenever they are not failing. */
function custodians(cusip: string, members: readonly string[]): string[] {
  const code = Number.parseInt(cusip.replace(/\W/g, '').slice(0, 8), 36);
  return [code % 3, 3 + (code % 5), code % members.length].map((index) => members[index % members.length]);
}

/**
 * The morning's deposits and withdrawals in one security. A failing member is left with just what it is to deliver.
 * Everyone else holds what it owes today and tomorrow, and hands the rest on to its customers.
 */
export function* movements(
  books: Books,
  cusip: string,
  members: readonly string[],
  today: DayPlan | undefined,
  tomorrow: DayPlan | undefined,
): Generator<SubmissionOf<'DepositoryMovement'>> {
  const keepers = today ? custodians(cusip, members) : [];
  const failing = [...(today?.fails.values() ?? [])].reduce((total, quantity) => total + quantity, 0);
  const involved = new Set([
    ...[...books.accounts.positionsIn(cusip), ...books.inventory.holdingsIn(cusip)].map(({ member }) => member),
    ...(today?.bought.keys() ?? []),
    ...(tomorrow?.bought.keys() ?? []),
    ...keepers,
  ]);
  for (const member of involved) {
    const free = books.inventory.free(cusip, member);
    const owed = Math.max(0, -books.accounts.quantityOf(cusip, member, 'A') - (today?.bought.get(member) ?? 0));
    const fail = today?.fails.get(member);
    const sold = tomorrow?.fails.has(member) ? 0 : Math.max(0, -(tomorrow?.bought.get(member) ?? 0));
    const spare = keepers.includes(member)
      ? Math.min(Math.max(free - owed - sold, Math.ceil(failing / 8)), failing)
      : 0;
    const quantity = (fail === undefined ? owed + sold + spare : owed - fail) - free;
    if (quantity !== 0) yield { type: 'DepositoryMovement', member, cusip, quantity, qualified: false };
  }
}
