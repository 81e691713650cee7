// Rule 18, section 6: the house closes out a defaulter, a third a day at that day's closes [A]. Each tranche is booked
// as the next day opens, when those are known.

import { divideRounded, sum, toMicros } from '../../../events/amounts.ts';
import { addDays, dayNumber } from '../../../events/dates.ts';
import type { Outcome, RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { poolOf } from '../cns/transfers.ts';
import { awaitsDistribution } from '../corporate-actions/distributions.ts';
import { findMark, markOf, valueAt } from '../marks.ts';
import { inBlocks } from '../rule.ts';
import { regularWay } from '../rulebook/in-force.ts';
import { isOn } from '../superseded/switches.ts';
import { Tally } from '../tally.ts';
import {
  booked,
  closesOutInCash,
  MARKET,
  opposing,
  redeemedAt,
  TRANCHES,
  trancheDate,
  trancheOf,
} from './guarantee.ts';
import { contractsOf, takeOverContracts } from './outside-cns.ts';

type Sale = RowOf<'TrancheClosedOut'>;

interface Tranche {
  readonly member: string;
  readonly tradeDate: string;
  readonly done: number;
  /** The day that is about to open. */
  readonly date: string;
}

/** What is frozen under an offer waits for its result. */
function netInCns(books: Books, cusip: string, member: string): number {
  const open = books.accounts
    .positionsIn(cusip, member)
    .filter((each) => !['G', 'H'].includes(poolOf(books, cusip, each)));
  const pending = books.trades.netIn(cusip, (lot) => !lot.joined, member);
  return sum([...open, ...pending], ({ quantity }) => quantity) + books.inventory.free(cusip, member);
}

function saleOf(books: Books, cusip: string, quantity: number, { tradeDate }: Tranche): Sale {
  const close = markOf(books, cusip, addDays(tradeDate, 1));
  const redeemed = redeemedAt(books, cusip, tradeDate);
  const mark = redeemed === undefined ? close : { ...close, priceMicros: toMicros(redeemed) };
  const stale = (redeemed === undefined && close.day !== dayNumber(tradeDate)) || undefined;
  return { cusip, quantity, priceMicros: mark.priceMicros, proceedsCents: valueAt(mark, quantity), stale };
}

const salesInCns = (books: Books, tranche: Tranche): Sale[] =>
  books.reference.cusips.names.flatMap((cusip) => {
    const quantity = trancheOf(netInCns(books, cusip, tranche.member), tranche.done);
    // The shares of a spin-off can arrive before their first price, and wait for it.
    const waits =
      quantity === 0 || closesOutInCash(books, cusip, tranche.date) || !findMark(books, cusip, tranche.date);
    return waits ? [] : saleOf(books, cusip, quantity, tranche);
  });

function* closeOutTranche(books: Books, tranche: Tranche): Generator<Outcome> {
  const { member, tradeDate, done, date } = tranche;
  const sales = salesInCns(books, tranche);
  const contracts = contractsOf(books, member);
  if (done >= TRANCHES && sales.length + contracts.length === 0) return;

  const dates = { tradeDate, settlementDate: regularWay(books, tradeDate) ?? date };
  yield* booked(
    'close-out',
    sales.map((sale) => opposing(dates, { ...sale, member, moneyCents: sale.proceedsCents }, MARKET)),
  );
  const brought = sales.flatMap(({ cusip, quantity }) =>
    quantity < 0 ? { cusip, member: MARKET, quantity: -quantity, qualified: 0 } : [],
  );
  yield* inBlocks(brought, (rows) => ({ type: 'InventoryAdjusted', rows }));

  const cash = new Tally(books);
  const left = contracts.flatMap((contract) => {
    const { cusip, counterparty, quantity, moneyCents } = contract;
    const sale = saleOf(books, cusip, trancheOf(quantity, done), tranche);
    const paid =
      quantity === 0
        ? moneyCents
        : Number(divideRounded(BigInt(moneyCents) * BigInt(Math.abs(sale.quantity)), BigInt(Math.abs(quantity))));
    if (sale.quantity !== 0) sales.push(isOn(books, 'closeOutsNameCounterparties') ? { ...sale, counterparty } : sale);
    cash.add(member, paid - sale.proceedsCents);
    cash.add(counterparty, sale.proceedsCents - paid);
    return sale.quantity === quantity
      ? []
      : { ...contract, quantity: quantity - sale.quantity, moneyCents: moneyCents - paid };
  });
  if (cash.rows().length > 0) yield { type: 'MoneyPosted', line: 'warehouse', reason: 'close-out', rows: cash.rows() };
  if (contracts.length > 0) yield { type: 'ContractsHeld', member, date, rows: left };
  yield { type: 'TrancheClosedOut', member, tradeDate, rows: sales };
}

/** As `date` is about to open. Whatever turns up after the last tranche is closed out whole. */
export function* closeOutDefaulters(books: Books, date: string): Generator<Outcome> {
  for (const { member, date: defaulted, tranches } of books.memberships.closeOuts()) {
    yield* takeOverContracts(books, member, date);
    for (let done = tranches; done < Math.max(TRANCHES, tranches + 1); done++) {
      const tradeDate = done < TRANCHES ? trancheDate(books, defaulted, done) : calendarOf(books).tradingDay(date, -1);
      if (tradeDate === undefined || tradeDate >= date) break;
      yield* closeOutTranche(books, { member, tradeDate, done, date });
    }
  }
}

/** The market always has the shares that it owes, however its account came to owe them [A]. */
export function supplyMarket(books: Books): Iterable<Outcome> {
  if (!books.memberships.closeOuts().length || !isOn(books, 'marketAlwaysDelivers')) return [];
  const missing = books.accounts.cusips().map((cusip) => ({
    cusip,
    member: MARKET,
    quantity: -books.accounts.quantityOf(cusip, MARKET, 'A') - books.inventory.free(cusip, MARKET),
    qualified: 0,
  }));
  return inBlocks(
    missing.filter(({ quantity }) => quantity > 0),
    (rows) => ({ type: 'InventoryAdjusted', rows }),
  );
}

/** Whether the house has no more to pay or receive in the member's place. */
export function isClosedOut(books: Books, member: string): boolean {
  const { tranches = 0, contracts = [] } = books.memberships.closeOutOf(member) ?? {};
  const isLeft = (cusip: string): boolean =>
    books.accounts.positionsIn(cusip, member).length + books.inventory.free(cusip, member) > 0 ||
    books.trades.lotsIn(cusip).some((lot) => books.trades.netIn(cusip, (each) => each === lot, member).length > 0);
  return (
    tranches >= TRANCHES &&
    contracts.length === 0 &&
    !awaitsDistribution(books, member) &&
    !books.money.hasUnsettled(member) &&
    !books.reference.cusips.names.some(isLeft)
  );
}
