// A log that starts in mid-history, from one day's closing positions and live items [A].

import { sum, toCents, toMicros } from '../../../events/amounts.ts';
import type { EventOf, RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { STREET } from '../../../projections/memberships.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { isStreet } from '../membership/street.ts';
import type { Refusal } from '../refusal.ts';
import { notAMember, notCurrentSecurity, refuse, refuseIf } from '../refusal.ts';
import type { Rule } from '../rule.ts';

const afterFirstDay = ({ day }: Books): Refusal | undefined =>
  refuseIf(
    day.firstDate !== undefined,
    'not-a-new-log',
    `the log's first day, ${day.firstDate}, has opened; use a PositionAdjustment or an Obligation`,
  );

/** What was due by the opening close is in its positions, and would settle a second time. */
function dueAlready({ day, trades, reference }: Books, date: string): Refusal | undefined {
  const due = day.latest ? [] : trades.cusips((lot) => lot.settlementDate <= date);
  const cusip = due.find((each) => !reference.security(each).whenIssued);
  return refuseIf(
    cusip !== undefined,
    'not-a-new-log',
    `the log has trades in ${cusip} that were due by ${date}; submit the opening positions first`,
  );
}

export const openingPosition: Rule<EventOf<'OpeningPosition'>> = {
  refusal(books, { member, cusip, quantity, date, mark, subAccount }) {
    const { latest } = books.day;
    return (
      afterFirstDay(books) ??
      notAMember(books, member) ??
      isStreet(books, member) ??
      notCurrentSecurity(books, cusip) ??
      refuseIf(!books.reference.security(cusip).cnsEligible, 'not-cns-eligible', `${cusip} settles outside CNS`) ??
      calendarOf(books).notSettling(date) ??
      refuseIf(
        date !== (latest?.date ?? date),
        'other-opening',
        `the log's opening positions are of ${latest?.date}`,
      ) ??
      refuseIf(
        mark !== (books.money.openingMark(cusip) ?? mark),
        'other-opening',
        `the opening positions in ${cusip} are marked at ${books.money.openingMark(cusip)}`,
      ) ??
      refuseIf(
        subAccount === 'D' || (quantity < 0 && subAccount !== 'A'),
        'sub-account-not-allowed',
        `no ${quantity < 0 ? 'short' : 'position'} stands in ${subAccount} at a close`,
      ) ??
      dueAlready(books, date)
    );
  },
  *outcomes(books, { member, cusip, quantity, date, mark, subAccount, age }) {
    const rows: RowOf<'PositionsOpened'>[] = [{ member, subAccount, quantity, age }];
    if (books.memberships.street) rows.push({ member: STREET, subAccount: 'A', quantity: 0 - quantity, age });
    // Until it has a close, the security is marked as if it had last traded at this price.
    if (books.trades.lastPriceMicros(cusip) !== toMicros(mark)) yield { type: 'LastPriceRestored', cusip, price: mark };
    yield { type: 'PositionsOpened', date, cusip, mark, rows };
  },
};

export const openingItem: Rule<EventOf<'OpeningItem'>> = {
  refusal: (books, { deliverer, receiver, cusip, status, submitter, settlementDate }) =>
    afterFirstDay(books) ??
    notAMember(books, deliverer) ??
    notAMember(books, receiver) ??
    notCurrentSecurity(books, cusip) ??
    refuseIf(deliverer === receiver, 'same-party', `${deliverer} is both deliverer and receiver`) ??
    refuseIf(
      status === 'uncompared' && submitter !== deliverer && submitter !== receiver,
      'not-a-party',
      'the submitter of an uncompared item must be its deliverer or its receiver',
    ) ??
    calendarOf(books).outside(settlementDate),
  outcomes: (_books, { type: _, money, excludeFromCns, ...item }) => [
    {
      type: 'ObligationsBroughtForward',
      rows: [{ ...item, moneyCents: toCents(money), excludeFromCns: excludeFromCns || undefined }],
    },
  ],
};

/** The securities whose longs and shorts differ, and by how much. Only opening positions can. */
export const imbalances = ({ accounts }: Books): { cusip: string; quantity: number }[] =>
  accounts
    .cusips()
    .map((cusip) => ({ cusip, quantity: sum(accounts.positionsIn(cusip), ({ quantity }) => quantity) }))
    .filter(({ quantity }) => quantity !== 0);

export function unbalancedOpening(books: Books): Refusal | undefined {
  const [first, ...others] = books.day.latest?.ordinal === 0 ? imbalances(books) : [];
  if (!first) return undefined;
  const more = others.length > 0 ? `, and so in ${others.length} more` : '';
  const side = first.quantity > 0 ? 'longs exceed the shorts' : 'shorts exceed the longs';
  return refuse(
    'unbalanced-opening',
    `the opening ${side} in ${first.cusip} by ${Math.abs(first.quantity)}${more}. Submit the other side; one firm's positions need a new log and --member`,
  );
}
