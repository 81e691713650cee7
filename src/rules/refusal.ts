import type { Books } from '../../projections/books.ts';

/** Every reason for which a submission is refused. */
export const REFUSALS = {
  'id-conflict': 'The id or tradeId was accepted before, with different content.',
  'unknown-member': 'No Member has that number.',
  'unknown-security': 'No Security has that CUSIP.',
  'not-a-member': 'The member has retired, or the house has ceased to act for it.',
  'still-unsettled': 'The member has positions, trades, items or money that have not settled.',
  'unknown-trade': 'No trade with that tradeId was accepted for that trade date.',
  'already-reversed': 'The trade has been reversed before.',
  'not-announced': 'There is no such announcement or close to withdraw.',
  'ambiguous-announcement': 'Several announcements fit; give the date of the one that is meant.',
  'set-and-cleared': 'An amendment both gives a field and clears it.',
  'security-redeemed': 'The security has matured, or ended in a cash merger.',
  'not-cns-eligible': 'The security has no positions in CNS to adjust.',
  'too-many-members': 'The log holds as many members as it can.',
  'amount-too-large': 'A value is over its limit, or a sum would be too large to hold exactly.',
  'outside-calendar': 'A date lies outside the recorded calendars.',
  'not-a-trading-day': 'The exchange did not trade on that date.',
  'not-a-settlement-day': 'Nothing settles on that date.',
  'dates-out-of-order': 'One date of the submission lies before another that it must follow.',
  'too-late': 'The day or cycle that the submission is for has passed.',
  'not-a-new-log': 'The submission belongs before the first day, and before what it would count twice.',
  'other-opening': 'Opening positions share one date, and in each security one mark.',
  'unbalanced-opening': "A security's opening longs and shorts differ, so the first day cannot open.",
  'day-already-open': 'The open day must close first.',
  'not-next-settlement-day': 'Days open one after another.',
  'no-day-open': 'The submission needs an open day.',
  'out-of-sequence': 'A day runs: open, night cycle, day cycles, close.',
  'rulebook-already-adopted': 'The log has an edition of that revision; amend it instead.',
  'unknown-revision': 'The edition is of a later revision than this release knows.',
  'needs-upgrade': 'The revision of the rules that the log runs under does not have it.',
  'unknown-parameter': 'The rulebook has no such parameter.',
  'invalid-parameter': 'The value is of the wrong kind, or below what the filings allow.',
  'unknown-priority-level': 'The rulebook does not list that priority code.',
  'level-2-ended': 'Level 2 exemptions are not in force on that date.',
  'sub-account-not-allowed': 'The submission cannot apply to that sub-account.',
  'insufficient-inventory': 'The shares are not in free inventory.',
  'insufficient-long': 'The long position is not large enough.',
  'same-party': 'The two parties must differ.',
  'no-price': 'The security has no close and no trade to give it a mark.',
  'municipal-bond': 'The rule excludes municipal bonds.',
  'under-voluntary-offer': 'The security is under a voluntary offer.',
  'no-voluntary-offer': 'The security is not under a voluntary offer.',
  'cusip-changed': 'The security continues under another CUSIP.',
  'different-class': 'A bond that is in use cannot become a share, nor a share a bond.',
  'predates-split': 'The trade was made in shares that a split has since replaced. Only under revision 1.',
  'unknown-notice': 'No open Buy-In Notice has that id.',
  'notice-not-expiring': 'A buy-in is executed on the day that its notice expires.',
  'exceeds-unfilled': 'The quantity is more than the notice still claims.',
  'exceeds-liability': 'The quantity is more than the liable members still answer for.',
  'price-out-of-range': 'The price lies too far from the mark.',
  'stock-borrow-ended': 'Stock Borrow is not in force on that date.',
  'affiliated-issuer': "A member cannot lend its own or an affiliate's securities.",
  'bond-not-lendable': 'Bonds cannot be lent.',
  'unknown-obligation': 'No item with that control number is live, or ended today.',
  'not-a-party': 'The member is neither deliverer nor receiver.',
  'not-the-submitter': 'Only its submitter can cancel an uncompared item.',
  'own-advisory': 'A member cannot answer its own submission.',
  'not-uncompared': 'The item has been compared, or has ended.',
  'not-open': 'The item is not open.',
  'nothing-to-withdraw': 'The member has not marked the item.',
  'nothing-to-reclaim': 'The item has had no delivery in the last two settlement days.',
  'exceeds-remainder': 'The delivery is for more than remains.',
  'reserved-id': "The id has the form of the warehouse's own control numbers.",
  'below-requirement': 'The withdrawal would take the deposit below the requirement.',
} as const;

export type RefusalCode = keyof typeof REFUSALS;

export interface Refusal {
  readonly code: RefusalCode;
  readonly message: string;
}

export const refuse = (code: RefusalCode, message: string): Refusal => ({ code, message });

export const refuseIf = (condition: boolean, code: RefusalCode, message: string): Refusal | undefined =>
  condition ? { code, message } : undefined;

export const unknownMember = (books: Books, member: string): Refusal | undefined =>
  books.reference.members.has(member) ? undefined : refuse('unknown-member', `member ${member} is not registered`);

const ENDINGS = { retired: 'has retired', defaulted: 'is in default', market: 'stands for the market in close-outs' };

/** For new business and instructions. */
export function notAMember(books: Books, member: string): Refusal | undefined {
  if (!books.reference.members.has(member)) return unknownMember(books, member);
  const ended = books.memberships.endOf(member);
  return ended && refuse('not-a-member', `member ${member} ${ENDINGS[ended]}`);
}

export const unknownSecurity = (books: Books, cusip: string): Refusal | undefined =>
  books.reference.cusips.has(cusip) ? undefined : refuse('unknown-security', `security ${cusip} is not listed`);

export const unknownNames = (books: Books, names: { member: string; cusip?: string }): Refusal | undefined =>
  notAMember(books, names.member) ?? (names.cusip === undefined ? undefined : unknownSecurity(books, names.cusip));

/** For what creates a claim to shares: the security is listed, and has not moved to another CUSIP. */
export function notCurrentSecurity(books: Books, cusip: string): Refusal | undefined {
  const unknown = unknownSecurity(books, cusip);
  if (unknown) return unknown;
  const { successor } = books.corporateActions.in(cusip);
  return successor === undefined ? undefined : refuse('cusip-changed', `${cusip} has become ${successor}`);
}

export const noDayOpen = (books: Books): Refusal | undefined =>
  refuseIf(!books.day.open, 'no-day-open', 'no settlement day is open');

/** A correction cannot take back shares that a member has parted with. */
export function overdrawn(
  { inventory }: Books,
  changes: readonly { cusip: string; member: string; quantity: number }[],
): Refusal | undefined {
  for (const { cusip, member, quantity } of changes) {
    const missing = -quantity - inventory.free(cusip, member);
    if (missing > 0)
      return refuse(
        'insufficient-inventory',
        `${member} has parted with ${missing} more of ${cusip} than it should have had; deposit them first`,
      );
  }
  return undefined;
}
