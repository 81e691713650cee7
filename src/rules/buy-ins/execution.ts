// A buy-in executed on its expiry day. The details are ours [A].
import { formatCents, MICROS_PER_CENT, roundEach, toMicros } from '../../../events/amounts.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Notice } from '../../../projections/buy-ins.ts';
import { pricedPer } from '../../../projections/reference.ts';
import { today } from '../day/today.ts';
import { noDayOpen, refuse, refuseIf } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { liabilityOf, shortsInOrder } from './liability.ts';

const openNotice = (books: Books, id: string): Notice | undefined =>
  books.buyIns.open().find(({ notice }) => notice === id);

/** The liable shorts first; any remainder falls on the oldest current shorts. */
function boughtInFrom(books: Books, notice: Notice, quantity: number): { member: string; quantity: number }[] {
  const shorts = shortsInOrder(books, notice.cusip).map((short) => ({ short, taken: 0 }));
  let left = quantity;
  for (const entry of shorts) {
    entry.taken = Math.min(left, liabilityOf(books, notice, entry.short.member));
    left -= entry.taken;
  }
  for (const entry of shorts) {
    const more = Math.min(left, -entry.short.quantity - entry.taken);
    entry.taken += more;
    left -= more;
  }
  return shorts.filter(({ taken }) => taken > 0).map(({ short, taken }) => ({ member: short.member, quantity: taken }));
}

export const buyInExecution: Rule<EventOf<'BuyInExecution'>> = {
  refusal(books, execution) {
    const notice = openNotice(books, execution.notice);
    if (!notice || notice.member !== (execution.member ?? notice.member))
      return refuse('unknown-notice', `no open Buy-In Notice has the id ${execution.notice}`);
    return (
      noDayOpen(books) ??
      refuseIf(
        notice.expires !== today(books).date,
        'notice-not-expiring',
        `the notice expires on ${notice.expires}`,
      ) ??
      refuseIf(today(books).phase !== 'day', 'out-of-sequence', 'a buy-in is executed only after a day cycle') ??
      refuseIf(execution.quantity > notice.unfilled, 'exceeds-unfilled', `only ${notice.unfilled} is unfilled`)
    );
  },

  *outcomes(books, { notice: id, quantity, price }) {
    const notice = openNotice(books, id);
    if (!notice) return;
    const { cusip } = notice;
    const shorts = boughtInFrom(books, notice, quantity);
    const rows = [
      { cusip, member: notice.member, subAccount: notice.subAccount, quantity: -quantity },
      ...shorts.map((short) => ({ cusip, subAccount: 'A' as const, ...short })),
    ];
    // The long is credited, and the shorts are debited, the execution value.
    const { cents, roundingCents } = roundEach(
      rows.map((row) => BigInt(row.quantity) * BigInt(toMicros(price))),
      BigInt(MICROS_PER_CENT * pricedPer(books.reference.security(cusip))),
    );
    yield { type: 'BuyInExecuted', notice: id, cusip, price, rows: shorts };
    yield { type: 'PositionsJournalled', reason: 'buy-in', rows };
    yield {
      type: 'MoneyPosted',
      line: 'miscellaneous',
      reason: 'buy-in',
      cusip,
      rounding: formatCents(roundingCents),
      rows: rows.map(({ member }, index) => ({ member, amountCents: cents[index] })),
    };
  },
};
