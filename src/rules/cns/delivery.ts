// Procedure VII.D: each short delivers from free inventory, in part if need be, except for what is exempt.

import type { RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import type { Exemption } from '../../../projections/instructions.ts';
import type { Parameters } from '../rulebook/parameters.ts';
import { revised } from '../superseded/revised.ts';
import { isOn } from '../superseded/switches.ts';
import { SUPERSEDED } from '../superseded/table.ts';
import type { CycleTerms } from './claims.ts';

export type Delivery = RowOf<'SharesDelivered'>;

/**
 * D.2(c): on a day for which a member has any exemption, its standing ones are set aside. Those that name the security
 * go before those that name none [A].
 */
export const exemptionsOf = revised(
  SUPERSEDED.exemptionsOf,
  ({ instructions }: Books, cusip: string, member: string, date: string, hasDated: boolean): Exemption[] => {
    const applies = (exemption: Exemption): boolean =>
      exemption.member === member && exemption.date === (hasDated ? date : undefined);
    const named = instructions.inSecurity(cusip).exemptions.filter(applies);
    return named.length > 0 ? named : instructions.ofMember(member).exemptions.filter(applies);
  },
);

export const hasLevelTwo = (books: Books, parameters: Parameters): boolean =>
  parameters['exemptions.levelTwo'] || !isOn(books, 'levelTwoEnds');

/** Once Level 2 has ended, those on file exempt nothing [A]. */
export function exemptionsIn(
  books: Books,
  cusip: string,
  member: string,
  { day, exempting, parameters }: CycleTerms,
): Exemption[] {
  const filed = exemptionsOf(books, cusip, member, day.date, exempting.has(member));
  return hasLevelTwo(books, parameters) ? filed : filed.filter(({ level }) => level !== 2);
}

/** How much of a short an exemption of the level covers. One with no quantity covers all of it. */
export function exemptAt(level: 1 | 2, exemptions: readonly Exemption[], owed: number): number {
  for (const exemption of exemptions) if (exemption.level === level) return Math.min(owed, exemption.quantity ?? owed);
  return 0;
}

/** For a short in A. `taken` has left the member's inventory earlier in the cycle. */
export function deliveryOf(
  books: Books,
  cusip: string,
  short: Position,
  terms: CycleTerms,
  taken: number,
): Delivery | undefined {
  const { member } = short;
  const free = books.inventory.free(cusip, member) - taken;
  if (free === 0) return undefined;

  const owed = -short.quantity;
  const exemptions = exemptionsIn(books, cusip, member, terms);
  const levelOne = exemptAt(1, exemptions, owed);
  const levelTwo = exemptAt(2, exemptions, owed - levelOne);
  const unexempt = Math.min(free, owed - levelOne - levelTwo);
  // Level 2 holds back existing inventory, but lets today's qualified deposits through.
  const qualified = levelTwo && Math.min(levelTwo, free - unexempt, books.inventory.qualified(cusip, member));

  const quantity = unexempt + qualified;
  return quantity === 0 ? undefined : { cusip, member, subAccount: 'A', quantity, qualified: qualified || undefined };
}
