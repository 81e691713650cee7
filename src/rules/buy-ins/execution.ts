// Procedure X: a buy-in, executed on the day that its notice expires.

import { formatMicros, sum, toMicros } from '../../../events/amounts.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Liability, Notice } from '../../../projections/buy-ins.ts';
import { closeForCash } from '../cns/closing-for-cash.ts';
import { shortsInOrder, takenInTurn } from '../cns/shorts.ts';
import { today } from '../day/today.ts';
import { markOf } from '../marks.ts';
import type { Refusal } from '../refusal.ts';
import { noDayOpen, refuse, refuseIf } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import { revised } from '../superseded/revised.ts';
import { isOn } from '../superseded/switches.ts';
import { SUPERSEDED } from '../superseded/table.ts';
import { liabilityOf, relieveOtherNotices } from './liability.ts';

const openNotice = (books: Books, id: string): Notice | undefined =>
  books.buyIns.open().find(({ notice }) => notice === id);

/** It falls on the liable members alone, even if that leaves one long. Those still short go first, oldest first [A]. */
const boughtInFrom = revised(SUPERSEDED.boughtInFrom, (books: Books, notice: Notice, quantity: number): Liability[] => {
  const members = new Set([...shortsInOrder(books, notice.cusip), ...notice.liabilities].map(({ member }) => member));
  return takenInTurn(
    [...members].map((member) => ({ member, quantity: liabilityOf(books, notice, member) })),
    quantity,
  );
});

/** The house does not judge an execution's price. We refuse one that can only be a slip, as another member pays it [A]. */
function beyondTheNotice(
  books: Books,
  notice: Notice,
  { quantity, price }: EventOf<'BuyInExecution'>,
): Refusal | undefined {
  if (!isOn(books, 'checksExecutions')) return undefined;
  const { date } = today(books);
  const liable = sum(boughtInFrom(books, notice, quantity), (short) => short.quantity);
  const factor = parametersOn(books, date)['buyIn.priceFactor'];
  const [paid, mark] = [toMicros(price), markOf(books, notice.cusip, date).priceMicros];
  return (
    refuseIf(quantity > liable, 'exceeds-liability', `the members that were told still answer for only ${liable}`) ??
    refuseIf(
      paid > factor * mark || factor * paid < mark,
      'price-out-of-range',
      `${price} is over ${factor} times the mark of ${formatMicros(mark)}, or as far under it`,
    )
  );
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
      refuseIf(execution.quantity > notice.unfilled, 'exceeds-unfilled', `only ${notice.unfilled} is unfilled`) ??
      beyondTheNotice(books, notice, execution)
    );
  },

  *outcomes(books, { notice: id, quantity, price }) {
    const notice = openNotice(books, id);
    if (!notice) return;
    const { cusip, member, subAccount } = notice;
    const shorts = boughtInFrom(books, notice, quantity);
    const covered = shorts.map(
      (short) => ({ member: short.member, subAccount: 'A', quantity: -short.quantity }) as const,
    );
    yield { type: 'BuyInExecuted', notice: id, cusip, price, rows: shorts };
    yield* closeForCash(books, cusip, [{ member, subAccount, quantity }, ...covered], { reason: 'buy-in', price });
    yield* relieveOtherNotices(books, notice, shorts);
  },
};
