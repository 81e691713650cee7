import { cents, divide, isBond, micros, shares, worth } from './arithmetic.ts';
import { add, count, held, isOpen, isUnderAction, journal, mark, netted, post, sidesOf, today } from './books.ts';
import { settlementDay, settles, trades } from './calendar.ts';
import { cut } from './conversions.ts';
import { earnLate, isExDividend } from './corporate-actions.ts';
import { parameter } from './rulebook.ts';
import { asOne, issue, reissue } from './warehouse.ts';

const isHeld = (house, security) => house.revision > 1 && security.whenIssued;

function join(house, security, sides) {
  for (const { member, quantity, money } of netted(sides)) {
    journal(security, member, 'A', quantity);
    post(house, 'cns', member, money);
  }
}

/** What is due joins A as one net figure a member, or becomes Balance Orders, a settlement date at a time. */
export function netDueTrades(house, security) {
  if (isHeld(house, security)) return;
  const due = security.pending.filter((side) => side.settlementDate <= house.day.date);
  security.pending = security.pending.filter((side) => !due.includes(side));
  if (security.cnsEligible) return join(house, security, due);
  for (const settlementDate of [...new Set(due.map((side) => side.settlementDate))].sort()) {
    const sides = due.filter((side) => side.settlementDate === settlementDate);
    reissue(house, security, sides, { settlementDate, source: 'balance-order' });
  }
}

function isTradeForTrade(house, security, tradeDate, due, regular) {
  if (house.revision === 1 || security.whenIssued) return false;
  if (!security.cnsEligible) return due < regular || due <= house.day?.date;
  const wouldEarnUnduly = (dividend) => isExDividend(house, dividend, tradeDate) && due <= dividend.recordDate;
  const exDividend = !isBond(security) && [...security.dividends, ...security.accrued].some(wouldEarnUnduly);
  return due < regular && (isUnderAction(security) || exDividend);
}

export function Trade(house, trade, security) {
  const { tradeDate, buyer, seller } = trade;
  if (trade.special && buyer === seller) return 'one party';
  if (!trades(tradeDate)) return 'not a trading day';
  if (house.revision === 1 && security.lastSplit > tradeDate) return 'in shares that a split has replaced';
  const regular = settlementDay(tradeDate, parameter(house, 'settlementCycle', tradeDate));
  const settlementDate = trade.settlementDate ?? regular;
  if (!settles(settlementDate) || settlementDate < tradeDate) return 'cannot settle then';

  const splits = security.lastSplit > tradeDate ? security.splits.filter(({ effective }) => effective > tradeDate) : [];
  const ratio = asOne(splits);
  const quantity = cut(trade.quantity, ratio);
  const price = micros(trade.price);
  const money = trade.money === undefined ? worth(security, trade.quantity, price) : cents(trade.money);
  const terms = { receiver: buyer, deliverer: seller, quantity, money };
  security.lastTrade =
    splits.length === 0
      ? { price, date: tradeDate }
      : { price: divide(price * BigInt(ratio.oldShares), BigInt(ratio.newShares)), date: security.lastSplit };
  if (trade.special || (buyer !== seller && isTradeForTrade(house, security, tradeDate, settlementDate, regular))) {
    const inOldShares = quantity === 0 && { quantity: trade.quantity, unadjusted: true, missed: splits };
    issue(house, security, {
      ...terms,
      ...inOldShares,
      tradeDate,
      settlementDate,
      source: 'special-trade',
      excludeFromCns: true,
    });
    return;
  }
  [security.firstTraded] = [security.firstTraded, tradeDate].sort();
  const sides = sidesOf(terms, { tradeDate, settlementDate });
  const joins = security.cnsEligible && !isHeld(house, security);
  if (isOpen(house) && joins && settlementDate <= house.day.date) join(house, security, sides);
  else security.pending.push(...sides);

  const lost = trade.quantity * ratio.newShares - quantity * ratio.oldShares;
  for (const [member, sign] of [
    [buyer, 1],
    [seller, -1],
  ]) {
    if (lost !== 0)
      post(house, 'cns', member, -worth(security, sign * lost, mark(security, today(house)), ratio.oldShares));
    for (const dividend of joins ? security.accrued : []) {
      if (isExDividend(house, dividend, tradeDate) || today(house) > settlementDay(dividend.payableDate, -2)) continue;
      const ofRecord = cut(trade.quantity, asOne(splits.filter(({ effective }) => effective <= dividend.date)));
      earnLate(house, security, dividend, member, sign * ofRecord);
    }
  }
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
  const apart = house.revision > 1 && (!house.day || parameter(house, 'acats.settlesApart', today(house)));
  const price = mark(security, today(house));
  if (security.cnsEligible && price === undefined) return 'no mark';
  if (!security.cnsEligible || (apart && house.day && security.offer)) {
    if (!house.day) return 'no day to date the item by';
    const money = house.revision > 1 && price ? worth(security, quantity, price) : 0n;
    issue(house, security, { deliverer, receiver, quantity, money, settlementDate: today(house), source: 'acats' });
    post(house, 'warehouse', deliverer, money);
    post(house, 'warehouse', receiver, -money);
    return;
  }
  if (apart) {
    journal(security, receiver, 'R', quantity);
    journal(security, deliverer, 'S', -quantity);
    return;
  }
  journal(security, receiver, 'A', quantity);
  journal(security, deliverer, 'A', -quantity);
  add(security.acatsReceives, receiver, quantity);
}

/** What a member is no longer long at a close has been netted away, and is not owed under ACATS either. */
export function lapseAcats(security) {
  for (const [member, owed] of security.acatsReceives) {
    security.acatsReceives.set(
      member,
      Math.min(owed, shares(security.positions.filter((long) => long.member === member && long.quantity > 0))),
    );
  }
}

export function LongFreeTransfer(house, { member, quantity: asked, from, to }, security) {
  if (!['AE', 'CE', 'EA'].includes(from + to)) return 'not a Long Free move';
  if (security.class === 'municipal-bond') return 'a municipal bond';
  if (from === 'A' && !['night', 'day'].includes(house.day?.phase)) return 'outside the day cycle';
  if (house.revision > 1 && from !== 'C' && security.offer?.protectEnd === today(house)) return 'the last protect day';
  const quantity = house.revision > 1 && from === 'A' ? Math.min(asked, held(security, member, 'A')) : asked;
  if (quantity <= 0 || held(security, member, from) < quantity) return 'not that long';
  journal(security, member, from, -quantity);
  journal(security, member, to, quantity);
}
