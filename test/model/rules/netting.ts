import { cents, micros, shares, worth } from './arithmetic.ts';
import { add, count, held, isOpen, journal, longs, mark, netted, post, sidesOf, today } from './books.ts';
import { settlementDay, settles, trades } from './calendar.ts';
import { parameter } from './rulebook.ts';
import { issue, reissue } from './warehouse.ts';

function join(house, security, sides) {
  for (const { member, quantity, money } of netted(sides)) {
    journal(security, member, 'A', quantity);
    post(house, 'cns', member, money);
  }
}

/** What is due joins A as one net figure a member, or becomes Balance Orders, a settlement date at a time. */
export function netDueTrades(house, security) {
  const due = security.pending.filter((side) => side.settlementDate <= house.day.date);
  security.pending = security.pending.filter((side) => !due.includes(side));
  if (security.cnsEligible) return join(house, security, due);
  for (const settlementDate of [...new Set(due.map((side) => side.settlementDate))].sort()) {
    const sides = due.filter((side) => side.settlementDate === settlementDate);
    reissue(house, security, sides, { settlementDate, source: 'balance-order' });
  }
}

export function Trade(house, trade, security) {
  const { tradeDate, buyer, seller, quantity } = trade;
  if (trade.special && buyer === seller) return 'one party';
  if (!trades(tradeDate)) return 'not a trading day';
  if (security.lastSplit > tradeDate) return 'in shares that a split has replaced';
  const settlementDate =
    trade.settlementDate ?? settlementDay(tradeDate, parameter(house, 'settlementCycle', tradeDate));
  if (!settles(settlementDate) || settlementDate < tradeDate) return 'cannot settle then';
  const price = micros(trade.price);
  const money = trade.money === undefined ? worth(security, quantity, price) : cents(trade.money);
  const terms = { receiver: buyer, deliverer: seller, quantity, money };
  security.lastTrade = { price, date: tradeDate };
  if (trade.special) {
    issue(house, security, { ...terms, tradeDate, settlementDate, source: 'special-trade', excludeFromCns: true });
    return;
  }
  const sides = sidesOf(terms, { tradeDate, settlementDate });
  if (isOpen(house) && security.cnsEligible && settlementDate <= house.day.date) join(house, security, sides);
  else security.pending.push(...sides);
}

export function DepositoryMovement(_house, { member, quantity, qualified }, security) {
  const left = count(security.inventory, member) + quantity;
  if (left < 0) return 'the shares are not there';
  security.inventory.set(member, left);
  if (qualified && quantity > 0) add(security.qualified, member, quantity);
  // A withdrawal takes the qualified shares last.
  security.qualified.set(member, Math.min(left, count(security.qualified, member)));
}

export function AcatsTransfer(house, { deliverer, receiver, quantity }, security) {
  if (deliverer === receiver) return 'one party';
  if (!security.cnsEligible) {
    if (!house.day) return 'no day to date the item by';
    issue(house, security, { deliverer, receiver, quantity, money: 0n, settlementDate: today(house), source: 'acats' });
    return;
  }
  if (mark(security, today(house)) === undefined) return 'no mark';
  journal(security, receiver, 'A', quantity);
  journal(security, deliverer, 'A', -quantity);
  add(security.acatsReceives, receiver, quantity);
}

/** What a member is no longer long at a close has been netted away, and is not owed under ACATS either. */
export function lapseAcats(security) {
  for (const [member, owed] of security.acatsReceives) {
    security.acatsReceives.set(
      member,
      Math.min(owed, shares(longs(security).filter((long) => long.member === member))),
    );
  }
}

export function LongFreeTransfer(house, { member, quantity, from, to }, security) {
  if (!['AE', 'CE', 'EA'].includes(from + to)) return 'not a Long Free move';
  if (security.class === 'municipal-bond') return 'a municipal bond';
  if (from === 'A' && !['night', 'day'].includes(house.day?.phase)) return 'outside the day cycle';
  if (held(security, member, from) < quantity) return 'not that long';
  journal(security, member, from, -quantity);
  journal(security, member, to, quantity);
}
