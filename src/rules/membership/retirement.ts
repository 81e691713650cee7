// Rule 2B, section 6: a member leaves once nothing of its own is unsettled.

import { concerns } from '../../../events/parties.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Notice } from '../../../projections/buy-ins.ts';
import { isLive } from '../../../projections/obligation-warehouse.ts';
import { awaitsDistribution } from '../corporate-actions/distributions.ts';
import type { Refusal } from '../refusal.ts';
import { notAMember, refuse, refuseIf } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { isOn } from '../superseded/switches.ts';
import { isStreet } from './street.ts';

function unsettledIn(books: Books, cusip: string, member: string): string | undefined {
  const isLiable = ({ liabilities }: Notice) => liabilities.some((each) => each.member === member && each.quantity > 0);
  if (books.accounts.positionsIn(cusip, member).length > 0) return 'a position';
  if (books.trades.lotsIn(cusip).some((lot) => books.trades.netIn(cusip, (each) => each === lot, member).length > 0))
    return 'trades';
  if (books.warehouse.itemsIn(cusip).some((item) => isLive(item) && concerns(item, { member })))
    return 'a warehouse item';
  return books.buyIns.openIn(cusip).some(isLiable) ? 'a buy-in liability' : undefined;
}

function stillUnsettled(books: Books, member: string): Refusal | undefined {
  for (const cusip of books.reference.cusips.names) {
    const what = unsettledIn(books, cusip, member);
    if (what) return refuse('still-unsettled', `${member} still has ${what} in ${cusip}`);
  }
  const contracts = isOn(books, 'closeOutsBarRetirement')
    ? books.memberships.closeOuts().flatMap((each) => each.contracts)
    : [];
  const contract = contracts.find(({ counterparty }) => counterparty === member);
  const distribution = awaitsDistribution(books, member);
  return (
    refuseIf(
      contract !== undefined,
      'still-unsettled',
      `${member} still has a contract in ${contract?.cusip} that is being closed out`,
    ) ??
    refuseIf(
      distribution !== undefined,
      'still-unsettled',
      `${member} still has a distribution on ${distribution?.cusip} to settle`,
    ) ??
    refuseIf(books.money.hasUnsettled(member), 'still-unsettled', `${member} still has money to settle`)
  );
}

export const memberRetirement: Rule<EventOf<'MemberRetirement'>> = {
  refusal: (books, { member }) => notAMember(books, member) ?? isStreet(books, member) ?? stillUnsettled(books, member),
  outcomes: (_books, { member }) => [{ type: 'MemberRetired', member }],
};
