import { formatCents } from '../../events/amounts.ts';
import type { SubmissionInput } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { marginDate } from '../rules/clearing-fund/deposits.ts';
import { requirementsOn } from '../rules/clearing-fund/margin.ts';

/** Before a day opens, members meet their deficit calls with a tenth to spare, and take back a large excess. */
export function* fundDeposits(books: Books): Generator<SubmissionInput> {
  const requirements = books.day.latest
    ? books.reference.members.names.flatMap((member) => books.fund.lastRequirement(member) ?? [])
    : requirementsOn(books, marginDate(books));
  for (const { member, requiredCents } of requirements) {
    const depositCents = books.fund.depositCents(member);
    const wantedCents = Math.ceil((requiredCents * (depositCents < requiredCents ? 1.1 : 1.5)) / 100_000) * 100_000;
    if (depositCents < requiredCents || depositCents > 1.5 * wantedCents) {
      yield { type: 'FundDeposit', member, amount: formatCents(wantedCents - depositCents) };
    }
  }
}
