// Procedure VII.J.1: filing a Buy-In Notice.

import { sum } from '../../../events/amounts.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { today } from '../day/today.ts';
import { noDayOpen, type Refusal, refuseIf, unknownNames } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import { revised } from '../superseded/revised.ts';
import { SUPERSEDED } from '../superseded/table.ts';
import { assignOnFiling } from './liability.ts';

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

const barredFromNotice = revised(SUPERSEDED.barredFromNotice, (books: Books, cusip: string): Refusal | undefined => {
  const { offer } = books.corporateActions.in(cusip);
  const { date } = today(books);
  return refuseIf(
    offer !== undefined && offer.expiration < date && date <= offer.protectEnd,
    'under-voluntary-offer',
    `${cusip} is in the protect period of a voluntary offer, through ${offer?.protectEnd}`,
  );
});

export const buyInNotice: Rule<Filing> = {
  refusal: (books, filing) =>
    unknownNames(books, filing) ??
    noDayOpen(books) ??
    refuseIf(
      filing.subAccount !== 'A' && filing.subAccount !== 'C',
      'sub-account-not-allowed',
      `a notice is filed against a long in A or C, not ${filing.subAccount}`,
    ) ??
    barredFromNotice(books, filing.cusip) ??
    exceedsLong(books, filing) ??
    (expiryOf(books, filing) ? undefined : calendarOf(books).beyond("the notice's expiry")),

  *outcomes(books, filing) {
    const { id: notice, member, cusip, subAccount, quantity, retransmittal } = filing;
    const filed = today(books).date;
    const expires = expiryOf(books, filing) ?? filed;
    yield { type: 'BuyInNoticed', notice, member, cusip, subAccount, quantity, retransmittal, filed, expires };
    if (retransmittal) yield* assignOnFiling(books, cusip, notice);
  },
};
