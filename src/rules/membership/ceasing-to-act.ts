// Rule 18: the house ceases to act for a member. What it does not guarantee is undone, and the rest is closed out.

import { apportion, Decimal, toCents } from '../../../events/amounts.ts';
import { addDays } from '../../../events/dates.ts';
import { concerns } from '../../../events/parties.ts';
import type { EventOf, Outcome, RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { lapse, shrinkAllNotices } from '../buy-ins/shrinking.ts';
import { poolOf } from '../cns/transfers.ts';
import { convertShares } from '../corporate-actions/carry.ts';
import { comingDate } from '../day/today.ts';
import { member as admission } from '../reference.ts';
import { notAMember, refuseIf } from '../refusal.ts';
import { inBlocks, type Rule } from '../rule.ts';
import { isOn } from '../superseded/switches.ts';
import { inItemBlocks } from '../warehouse/items.ts';
import { booked, isGuaranteedLot, MARKET, opposing, unpaidReceipts } from './guarantee.ts';
import { takeOverContracts } from './outside-cns.ts';
import { isStreet } from './street.ts';

const THE_MARKET = {
  member: MARKET,
  name: 'The market, in a close-out',
  creditRating: 1,
  affiliatedIssuers: [],
  idNetAgency: false,
};

function* openMarketAccount(books: Books): Generator<Outcome> {
  if (!books.reference.members.has(MARKET)) yield { type: 'MemberRegistered', ...THE_MARKET };
  if (books.memberships.endOf(MARKET) !== 'market') yield { type: 'CloseOutAccountOpened', member: MARKET };
}

/** The terms on which an item that was sent to CNS stands there now. */
export function asSent(
  books: Books,
  { date, joins, rows }: EventOf<'UnpaidObligationsFound'>,
): RowOf<'TradesBooked'>[] {
  return rows.map(({ cusip: sentIn, deliverer: seller, receiver: buyer, quantity: sent, moneyCents }) => {
    const { cusip, quantity, cashCents } = convertShares(books, { cusip: sentIn, quantity: sent }, addDays(date, 1));
    const isPending = books.trades
      .lotsIn(cusip)
      .some((lot) => !lot.joined && lot.tradeDate === date && lot.settlementDate === joins);
    const joined = (books.day.open && !isPending && books.reference.security(cusip).cnsEligible) || undefined;
    return {
      tradeDate: date,
      settlementDate: joins,
      cusip,
      buyer,
      seller,
      quantity,
      // A merger's cash has been posted on it in CNS, and is taken out with it.
      moneyCents: moneyCents - cashCents,
      joined,
    };
  });
}

/** Procedure II.A.C.3: an item is guaranteed only once the member has paid for the day on which it joins. */
function* takeOutItems(books: Books, found: EventOf<'UnpaidObligationsFound'>): Generator<Outcome> {
  const sent = asSent(books, found);
  yield* booked(
    'not-guaranteed',
    sent.map((trade) => ({ ...trade, buyer: trade.seller, seller: trade.buyer })),
  );
  yield* inItemBlocks(
    found.rows.map(
      (item, index) =>
        ({
          ...item,
          cusip: sent[index].cusip,
          quantity: sent[index].quantity,
          moneyCents: sent[index].moneyCents,
          status: 'open',
          reason: undefined,
        }) as const,
    ),
    (rows) => ({ type: 'ObligationsReturned', rows }),
  );
}

export function sharesOfCash({ amount, rows }: EventOf<'UnpaidCashFound'>): RowOf<'MoneyPosted'>[] {
  const shares = apportion(
    toCents(amount),
    rows.map(({ weight }) => new Decimal(weight)),
  );
  return rows.map(({ member }, index) => ({ member, amountCents: shares[index] + 0 }));
}

/** Rule 18, section 2(a). */
const takeOutCash = (found: EventOf<'UnpaidCashFound'>): Outcome => ({
  type: 'MoneyPosted',
  line: 'warehouse',
  reason: 'not guaranteed',
  cusip: found.cusip,
  rows: [{ member: found.member, amountCents: 0 - toCents(found.amount) }, ...sharesOfCash(found)],
});

/** Rule 18, section 2(a): what is left of its ACATS transfers is reversed, first with those who were party to them. */
function reverseTransfers(
  books: Books,
  member: string,
  transfers: readonly RowOf<'TransfersFound'>[],
): Iterable<Outcome> {
  const rows = books.accounts.cusips('S').flatMap((cusip) => {
    const open = books.accounts.positionsIn(cusip).filter(({ subAccount }) => subAccount === 'R' || subAccount === 'S');
    const left = new Map(open.map((position) => [position, Math.abs(position.quantity)]));
    const agreed = transfers.filter((transfer) => transfer.cusip === cusip);
    return open
      .filter((own) => own.member === member)
      .flatMap((own) => {
        const others = open.filter(({ subAccount }) => subAccount !== own.subAccount);
        const side = own.subAccount === 'S' ? 'receiver' : 'deliverer';
        const parties = agreed.flatMap((transfer) =>
          others
            .filter((other) => other.member === transfer[side])
            .map((other) => ({ other, most: transfer.quantity })),
        );
        return [...parties, ...others.map((other) => ({ other, most: Number.POSITIVE_INFINITY }))].flatMap(
          ({ other, most }) => {
            const quantity = Math.min(most, left.get(own) ?? 0, left.get(other) ?? 0);
            return (quantity === 0 ? [] : [own, other]).map((position) => {
              left.set(position, (left.get(position) ?? 0) - quantity);
              return {
                cusip,
                member: position.member,
                subAccount: position.subAccount,
                quantity: -Math.sign(position.quantity) * quantity,
              };
            });
          },
        );
      });
  });
  return inBlocks(rows, (rows) => ({ type: 'PositionsJournalled', reason: 'default', rows }));
}

/** Outside CNS a transfer is an item against a credit. That credit has just been taken out, so the item goes too. */
function cancelAcatsItems(books: Books, member: string): Iterable<Outcome> {
  if (!isOn(books, 'defaultEndsAcatsItems')) return [];
  const unpaid = books.warehouse
    .cusips()
    .flatMap((cusip) => books.warehouse.itemsIn(cusip))
    .filter((item) => item.source === 'acats' && item.status === 'open' && concerns(item, { member }))
    .filter(({ settlementDate }) => !books.day.hasPassed(settlementDate));
  return inItemBlocks(
    unpaid.map((item) => ({ ...item, status: 'cancelled', reason: 'default' }) as const),
    (rows) => ({ type: 'ObligationsEnded', rows }),
  );
}

/** A trade that was recorded ahead of its date would have been made with someone else [A]. */
const handOverLaterTrades = (books: Books, member: string): Iterable<Outcome> =>
  booked(
    'not-yet-made',
    books.trades.cusips().flatMap((cusip) =>
      books.trades
        .lotsIn(cusip)
        .filter((lot) => !isGuaranteedLot(books, lot))
        .flatMap((lot) =>
          books.trades.netIn(cusip, (each) => each === lot, member).map((side) => opposing(lot, side, MARKET)),
        ),
    ),
  );

/**
 * Everything that can be sold goes to A. Long Free that has been paid for is its customers', and the market's account
 * receives it for them [A].
 */
function* gatherPositions(books: Books, member: string): Generator<Outcome> {
  const rows = books.accounts.cusips().flatMap((cusip) =>
    books.accounts.positionsIn(cusip, member).flatMap((position): RowOf<'PositionsJournalled'>[] => {
      const { subAccount, quantity } = position;
      if (subAccount === 'A' || poolOf(books, cusip, position) !== 'general') return [];
      const [{ segregated } = { segregated: 0 }] = books.unpaid.sharesIn(cusip, member);
      const paid = subAccount === 'E' ? Math.max(0, quantity - Math.max(0, segregated)) : 0;
      return [
        { cusip, member, subAccount, quantity: -quantity },
        { cusip, member, subAccount: 'A', quantity: quantity - paid },
        { cusip, member: MARKET, subAccount: 'E', quantity: paid },
      ];
    }),
  );
  yield* inBlocks(
    rows.filter(({ quantity }) => quantity !== 0),
    (rows) => ({ type: 'PositionsJournalled', reason: 'default', rows }),
  );
}

/** Its own shares are out of reach. The house keeps only what it is about to pay for. */
const withdrawOwnShares = (books: Books, member: string): Iterable<Outcome> =>
  inBlocks(
    books.inventory
      .cusips()
      .map((cusip) => ({
        cusip,
        member,
        quantity: unpaidReceipts(books, cusip, member) - books.inventory.free(cusip, member),
        qualified: 0,
      }))
      .filter(({ quantity }) => quantity !== 0),
    (rows) => ({ type: 'InventoryAdjusted', rows }),
  );

export const ceaseToAct: Rule<EventOf<'CeaseToAct'>> = {
  refusal: (books, { member }) =>
    notAMember(books, member) ??
    isStreet(books, member) ??
    refuseIf(!books.day.latest, 'no-day-open', 'a default is dated by the settlement day, and none has opened yet') ??
    refuseIf(member === MARKET, 'not-a-member', `${MARKET} stands for the market in close-outs`) ??
    admission.refusal(books, { type: 'Member', ...THE_MARKET }),

  *outcomes(books, { member }, found = []) {
    yield* openMarketAccount(books);
    yield { type: 'CeasedToAct', member, date: comingDate(books) };
    yield* books.buyIns
      .open()
      .filter((notice) => notice.member === member)
      .map(lapse);
    for (const finding of found) {
      if (finding.type === 'UnpaidObligationsFound') yield* takeOutItems(books, finding);
      else if (finding.type === 'UnpaidCashFound') yield takeOutCash(finding);
    }
    yield* reverseTransfers(
      books,
      member,
      found.flatMap((finding) => (finding.type === 'TransfersFound' ? finding.rows : [])),
    );
    yield* cancelAcatsItems(books, member);
    yield* handOverLaterTrades(books, member);
    // Which shares are unpaid shows in Long Free, so that is read before it is emptied.
    const withdrawn = [...withdrawOwnShares(books, member)];
    yield* gatherPositions(books, member);
    yield* withdrawn;
    yield* takeOverContracts(books, member, books.day.latest?.date ?? comingDate(books));
    yield* shrinkAllNotices(books);
  },
};
