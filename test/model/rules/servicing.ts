import { divide, isBond, sorted, worth } from './arithmetic.ts';
import { lastCloseBefore, mark, post, sidesOf } from './books.ts';
import { addDays, settlementDay, trades } from './calendar.ts';
import { isServiced, partiesOf, reissue } from './warehouse.ts';

const serviced = (house, { cusip }) => house.items.filter((item) => item.cusip === cusip && isServiced(item));

export function review(house, security) {
  const next = settlementDay(house.day.date, 1);
  if (!security.cnsEligible || (security.whenIssued && house.revision > 2)) return;
  const priced = mark(security, next) !== undefined;
  for (const item of serviced(house, security)) {
    if (item.excludeFromCns || item.settlementDate > next) continue;
    // CNS must be able to mark it, so with no other price the item stands in for a last trade.
    if (!priced && item.money === 0n) continue;
    const price = divide(item.money * (isBond(security) ? 1_000_000n : 10_000n), BigInt(item.quantity));
    if (price > 0n) security.lastTrade ??= { price, date: house.day.date };
    item.status = 'closed';
    security.pending.push(...sidesOf(item, { tradeDate: house.day.date, settlementDate: next }));
  }
}

export function recaps(house, security) {
  const { date } = house.day;
  const settlementDate = settlementDay(date, 1);
  const old = serviced(house, security).filter(
    (item) => !item.excludeFromRecaps && item.settlementDate <= settlementDay(date, -2),
  );
  const closed = lastCloseBefore(security, date);
  let lastTraded = addDays(date, -1);
  while (!trades(lastTraded)) lastTraded = addDays(lastTraded, -1);
  if (!closed || (house.revision > 1 && closed < lastTraded)) {
    for (const item of old) item.settlementDate = settlementDate;
    return;
  }
  const stays = (item) =>
    house.revision > 1 && (item.source === 'special-trade' || security.class === 'municipal-bond');
  for (const item of old.filter(stays)) {
    const money = worth(security, item.quantity, mark(security, date));
    post(house, 'warehouse', item.receiver, item.money - money, settlementDate);
    post(house, 'warehouse', item.deliverer, money - item.money, settlementDate);
    Object.assign(item, { money, settlementDate });
  }
  const aged = old.filter((item) => !stays(item));
  for (const item of aged) item.status = 'closed';
  const excludeFromCns = aged.some((item) => item.excludeFromCns);
  reissue(
    house,
    security,
    aged.flatMap((item) => sidesOf(item)),
    { settlementDate, source: 'recaps', excludeFromCns },
    settlementDate,
  );
}

const PASSES = [
  ['quantity', 'settlementDate', 'money'],
  ['quantity', 'settlementDate'],
  ['quantity', 'money'],
  ['quantity'],
  ['settlementDate'],
  [],
];

function mayPair(security, one, other, terms) {
  if (other.status !== 'open' || one.deliverer !== other.receiver || one.receiver !== other.deliverer) return false;
  if (terms.some((term) => one[term] !== other[term])) return false;
  if (one.quantity === other.quantity) return true;
  const [smaller, larger] = sorted([one, other], ({ quantity }) => [quantity]);
  return security.class !== 'municipal-bond' && larger.money > smaller.money;
}

/** Gives the item that has a remainder, if one has. */
function pair(house, one, other) {
  const [smaller, larger] = sorted([one, other], ({ quantity }) => [quantity]);
  smaller.status = 'closed';
  larger.quantity -= smaller.quantity;
  larger.money -= smaller.money;
  if (larger.quantity > 0) return larger;
  larger.status = 'closed';
  const payable = settlementDay(house.day.date, 1);
  post(house, 'warehouse', larger.receiver, larger.money, payable);
  post(house, 'warehouse', larger.deliverer, -larger.money, payable);
}

export function pairOff(house, security) {
  if (security.class === 'mutual-fund' || security.whenIssued || security.syndicate) return;
  if (security.offer || security.conversions.length > 0) return;
  const designated = serviced(house, security).filter(
    (item) =>
      item.source !== 'acats' &&
      partiesOf(item).every((party) => item.pairsOff.get(party) ?? house.pairingAccounts.get(party)),
  );
  for (const terms of PASSES) {
    const queue = sorted(designated, (item) => [item.settlementDate, item.quantity, item.id]);
    for (const first of queue) {
      let item = first;
      while (item?.status === 'open') {
        const opposite = queue.find((other) => mayPair(security, item, other, terms));
        item = opposite && pair(house, item, opposite);
      }
    }
  }
}
