// Revision 1's trade recording, exemptions, Long Free and exits.

import { compareText } from '../../../events/dates.ts';
import type { Books } from '../../../projections/books.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import type { Exemption } from '../../../projections/instructions.ts';
import type { Refusal } from '../refusal.ts';
import { refuseIf } from '../refusal.ts';

export function barredFromTrading(books: Books, cusip: string, tradeDate: string): Refusal | undefined {
  const { splitOn } = books.corporateActions.in(cusip);
  return refuseIf(
    tradeDate < (splitOn ?? tradeDate),
    'predates-split',
    `it was made before the split of ${cusip} on ${splitOn}`,
  );
}

function applying(exemptions: readonly Exemption[], member: string, date: string): Exemption | undefined {
  const own = exemptions.filter((exemption) => exemption.member === member);
  return own.find((exemption) => exemption.date === date) ?? own.find((exemption) => exemption.date === undefined);
}

/** One alone applies. One that names the security wins, and then one that names the date. */
export function exemptionsOf({ instructions }: Books, cusip: string, member: string, date: string): Exemption[] {
  const exemption =
    applying(instructions.inSecurity(cusip).exemptions, member, date) ??
    applying(instructions.ofMember(member).exemptions, member, date);
  return exemption ? [exemption] : [];
}

export const movedToLongFree = (_books: Books, { quantity }: { quantity: number }): number => quantity;

export const inExitOrder = (books: Books, cusip: string): Position[] =>
  books.accounts.positionsIn(cusip).sort((a, b) => b.age - a.age || compareText(a.member, b.member));
