// Procedure VII.E.3: a Buy-In Notice, from its filing to its lapse.
import { sum } from '../../../events/amounts.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Notice } from '../../../projections/buy-ins.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { today } from '../day/today.ts';
import { noDayOpen, type Refusal, refuseIf, unknownNames } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { parametersOn } from '../rulebook/in-force.ts';

type Filing = EventOf<'BuyInNotice'>;

function expiryOf(books: Books, { retransmittal }: Filing): string | undefined {
  const { date } = today(books);
  const days = parametersOn(books, date)[retransmittal ? 'buyIn.retransmittalDays' : 'buyIn.noticeDays'];
  return calendarOf(books).settlementDay(date, days);
}

function exceedsLong(books: Books, { member, cusip, subAccount, quantity }: Filing): Refusal | undefined {
  const noticed = sum(books.buyIns.openIn(cusip), (notice) =>
    notice.member === member && notice.subAccount === subAccount ? notice.unfilled : 0,
  );
  const unnoticed = Math.max(0, books.accounts.quantityOf(cusip, member, subAccount) - noticed);
  return refuseIf(
    quantity > unnoticed,
    'insufficient-long',
    `${member} is long ${unnoticed} of ${cusip} in ${subAccount} beyond its open notices, not ${quantity}`,
  );
}

export const buyInNotice: Rule<Filing> = {
  refusal: (books, filing) =>
    unknownNames(books, filing) ??
    noDayOpen(books) ??
    refuseIf(
      filing.subAccount !== 'A' && filing.subAccount !== 'C',
      'sub-account-not-allowed',
      `a notice is filed against a long in A or C, not ${filing.subAccount}`,
    ) ??
    refuseIf(
      books.reference.security(filing.cusip).class === 'municipal-bond',
      'municipal-bond',
      `${filing.cusip} is a municipal bond, which cannot be bought in`,
    ) ??
    refuseIf(
      books.corporateActions.in(filing.cusip).offer !== undefined,
      'under-voluntary-offer',
      `${filing.cusip} is under a voluntary offer`,
    ) ??
    exceedsLong(books, filing) ??
    (expiryOf(books, filing) ? undefined : calendarOf(books).beyond("the notice's expiry")),

  *outcomes(books, filing) {
    const { id: notice, member, cusip, subAccount, quantity, retransmittal } = filing;
    const filed = today(books).date;
    const expires = expiryOf(books, filing) ?? filed;
    yield { type: 'BuyInNoticed', notice, member, cusip, subAccount, quantity, retransmittal, filed, expires };
  },
};

export const lapse = ({ notice, member, cusip, unfilled }: Notice): Outcome => ({
  type: 'BuyInLapsed',
  notice,
  member,
  cusip,
  quantity: unfilled,
});

/** A notice not executed lapses at the close of its expiry day. */
export const lapseExpiredNotices = (books: Books, date: string): Outcome[] =>
  books.buyIns
    .open()
    .filter(({ expires }) => expires <= date)
    .map(lapse);
