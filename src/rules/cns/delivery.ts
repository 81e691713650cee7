// A cycle, step 1: each short in A delivers from free inventory, in part if need be, except for what is exempt [P].
import type { RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import type { Exemption } from '../../../projections/instructions.ts';

export type Delivery = RowOf<'SharesDelivered'>;

function applying(exemptions: readonly Exemption[], member: string, date: string): Exemption | undefined {
  if (exemptions.length === 0) return undefined;
  const own = exemptions.filter((exemption) => exemption.member === member);
  return own.find((exemption) => exemption.date === date) ?? own.find((exemption) => exemption.date === undefined);
}

/** One that names the security wins, and then one that names the date [A]. */
export function exemptionOf(
  { instructions }: Books,
  cusip: string,
  member: string,
  date: string,
): Exemption | undefined {
  return (
    applying(instructions.inSecurity(cusip).exemptions, member, date) ??
    applying(instructions.ofMember(member).exemptions, member, date)
  );
}

export function deliveryOf(books: Books, cusip: string, short: Position, date: string): Delivery | undefined {
  const { member } = short;
  const free = books.inventory.free(cusip, member);
  if (free === 0) return undefined;

  const owed = -short.quantity;
  const exemption = exemptionOf(books, cusip, member, date);
  const exempt = exemption === undefined || exemption.level === 0 ? 0 : Math.min(owed, exemption.quantity ?? owed);
  const unexempt = Math.min(free, owed - exempt);
  // Level 2 holds back existing inventory, but lets today's qualified deposits through.
  const qualified =
    exemption?.level === 2 ? Math.min(exempt, free - unexempt, books.inventory.qualified(cusip, member)) : 0;

  const quantity = unexempt + qualified;
  return quantity === 0 ? undefined : { cusip, member, subAccount: 'A', quantity, qualified: qualified || undefined };
}
