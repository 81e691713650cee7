// Procedure II.A.B: ex-clearing submissions, with their advisories, comparison and DKs.

import { toCents } from '../../../events/amounts.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { comingDate } from '../day/today.ts';
import { notAMember, notCurrentSecurity, refuseIf } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import { isOn } from '../superseded/switches.ts';
import { isHouseNumber } from './items.ts';
import { notInStatus, onItem } from './on-item.ts';

type Side = EventOf<'Obligation'>;

/** So that no few items can make the sums of a close too large to hold. */
const MAX_QUANTITY = 1e12;
const MAX_CENTS = 1e13;

/** B.2: whether the item is to stay out of CNS is among the fields that must match. */
const agreesOnCns = (books: Books, advisory: Item, side: Side): boolean =>
  !isOn(books, 'matchesOnCnsExclusion') || (advisory.excludeFromCns ?? false) === side.excludeFromCns;

/** The other party's uncompared side with the same terms: the nearest in money within the tolerance, then the oldest. */
function matchingAdvisory(books: Books, side: Side): Item | undefined {
  const submitter = side.submitter === side.deliverer ? side.receiver : side.deliverer;
  const byMoney = books.warehouse.advisoriesLike(side.cusip, { ...side, submitter });
  const cents = toCents(side.money);
  const toleranceCents = toCents(
    parametersOn(books, books.day.latest ? comingDate(books) : side.settlementDate)['warehouse.moneyTolerance'],
  );
  const nearestFirst = (toleranceCents === 0 ? [cents] : [...byMoney.keys()])
    .filter((theirs) => Math.abs(theirs - cents) <= toleranceCents)
    .sort((a, b) => Math.abs(a - cents) - Math.abs(b - cents) || a - b);
  for (const theirs of nearestFirst) {
    for (const id of byMoney.get(theirs) ?? []) {
      const advisory = books.warehouse.itemIn(side.cusip, id);
      if (advisory && agreesOnCns(books, advisory, side)) return advisory;
    }
  }
  return undefined;
}

export const obligation: Rule<Side> = {
  refusal: (books, { id, submitter, deliverer, receiver, cusip, quantity, money, settlementDate }) =>
    notAMember(books, submitter) ??
    notAMember(books, deliverer) ??
    notAMember(books, receiver) ??
    notCurrentSecurity(books, cusip) ??
    refuseIf(deliverer === receiver, 'same-party', `${deliverer} is both deliverer and receiver`) ??
    refuseIf(
      submitter !== deliverer && submitter !== receiver,
      'not-a-party',
      `${submitter} is neither deliverer nor receiver`,
    ) ??
    calendarOf(books).notSettling(settlementDate) ??
    refuseIf(isHouseNumber(id), 'reserved-id', 'ids of the form OW-<cusip>-<number> are issued by the warehouse') ??
    refuseIf(
      quantity > MAX_QUANTITY || toCents(money) > MAX_CENTS,
      'amount-too-large',
      'an item is for at most a trillion shares and $100 billion',
    ),

  outcomes(books, side) {
    const advisory = matchingAdvisory(books, side);
    if (advisory) {
      const excludeFromCns = advisory.excludeFromCns || side.excludeFromCns || undefined;
      return [{ type: 'ObligationCompared', rows: [{ ...advisory, status: 'open', excludeFromCns }] }];
    }
    const { type: _, money, excludeFromCns, ...terms } = side;
    const item = { ...terms, moneyCents: toCents(money), excludeFromCns: excludeFromCns || undefined };
    return [{ type: 'ObligationsEntered', rows: [{ ...item, source: 'ex-clearing', status: 'uncompared' }] }];
  },
};

export const advisoryResponse = onItem<EventOf<'AdvisoryResponse'>>({
  refusal: (item, { member }) =>
    notInStatus(item, 'uncompared') ??
    refuseIf(
      member === item.submitter,
      'own-advisory',
      `${member} submitted ${item.id}; only the other party can answer it`,
    ),
  outcome: (item, { response }) =>
    response === 'affirm'
      ? { type: 'ObligationCompared', rows: [{ ...item, status: 'open' }] }
      : { type: 'ObligationDenied', rows: [{ ...item, status: 'dk' }] },
});
