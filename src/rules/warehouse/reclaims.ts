// Procedure II.A.C.6: for two settlement days after a delivery, the two parties together can undo it.

import { formatCents, toCents } from '../../../events/amounts.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import { concerns } from '../../../events/parties.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { ReclaimableDelivery } from '../../../projections/reclaims.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { comingDate } from '../day/today.ts';
import { notAMember, refuseIf } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import { isOn } from '../superseded/switches.ts';
import { inTodaysShares, payMergerCash, unconvertedFrom } from './adjustments.ts';

function reclaimableThrough(books: Books, item: Item): string | undefined {
  if (!isOn(books, 'reclaimsDeliveries')) return undefined;
  // Before the first day there is no date of delivery to count from, but the item's own.
  const date = books.day.latest ? comingDate(books) : item.settlementDate;
  return calendarOf(books).settlementDay(date, parametersOn(books, date)['warehouse.reclaimDays']);
}

export function reclaimTerms(
  books: Books,
  item: Item,
  quantity: number,
  cents: number,
): EventOf<'ObligationDelivered'>['reclaimable'] {
  const through = reclaimableThrough(books, item);
  return through === undefined
    ? undefined
    : { quantity, money: formatCents(cents), passedBy: unconvertedFrom(books, item), through };
}

const deliveredPart = ({ item, quantity, money, passedBy }: ReclaimableDelivery): Item => ({
  ...item,
  quantity,
  moneyCents: toCents(money),
  unadjusted: true,
  passedBy,
});

/** What was delivered joins what is still open of the item, if anything is. */
function reopened(books: Books, delivery: ReclaimableDelivery): Item {
  const delivered = inTodaysShares(books, deliveredPart(delivery));
  const rest = books.warehouse.item(delivered.id);
  if (rest?.status !== 'open')
    return { ...delivered, status: 'open', delivererMark: undefined, receiverMark: undefined };
  const converted = inTodaysShares(books, rest);
  return {
    ...converted,
    quantity: converted.quantity + delivered.quantity,
    moneyCents: rest.moneyCents + delivered.moneyCents,
  };
}

/** The latest delivery goes first, and whole [A]. */
export const reclaim: Rule<EventOf<'WarehouseInstruction'>> = {
  refusal(books, { member, obligation }) {
    const delivery = books.reclaims.latestOn(obligation);
    const isParty = delivery !== undefined && concerns(delivery.item, { member });
    return (
      notAMember(books, member) ??
      refuseIf(
        !isParty || reopened(books, delivery).quantity === 0,
        'nothing-to-reclaim',
        `${member} is party to no delivery on ${obligation} that can still be reclaimed`,
      ) ??
      refuseIf(
        delivery?.requestedBy === member,
        'own-advisory',
        `${member} has reclaimed it; the other party must do so too`,
      )
    );
  },

  *outcomes(books, { member, obligation }) {
    const delivery = books.reclaims.latestOn(obligation);
    if (!delivery) return;
    const { cusip, deliverer, receiver } = delivery.item;
    if (delivery.requestedBy === undefined)
      return yield { type: 'ReclaimRequested', obligation, cusip, submitter: member, deliverer, receiver };
    const rest = books.warehouse.item(obligation);
    yield { type: 'ObligationReclaimed', rows: [reopened(books, delivery)] };
    yield* payMergerCash(books, [deliveredPart(delivery), ...(rest?.status === 'open' ? [rest] : [])]);
  },
};
