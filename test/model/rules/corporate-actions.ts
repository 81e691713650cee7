import { draw, isBond, micros, shares, sorted, worth } from './arithmetic.ts';
import {
  hasPassed,
  held,
  heldIn,
  journal,
  longs,
  mark,
  oldestShorts,
  post,
  returnToA,
  shorts,
  today,
} from './books.ts';
import { settlementDay } from './calendar.ts';
import { inWholeShares } from './conversions.ts';
import { parameter } from './rulebook.ts';
import { issue, pairUp } from './warehouse.ts';

export function VoluntaryOffer(house, { expiration, protectDays, price }, security) {
  const protectEnd = settlementDay(expiration, protectDays);
  if (hasPassed(house, protectEnd)) return 'the protect period is over';
  if (security.offer?.frozen) returnToA(security, 'GH');
  security.offer = { expiration, protectEnd, price: price && micros(price) };
}

export function OfferResult(house, { acceptedPercent }, security) {
  if (!security.offer?.frozen) return 'nothing is frozen';
  for (const subAccount of 'GH') {
    const left = inWholeShares(heldIn(security, subAccount), {
      newShares: 100 - Number(acceptedPercent),
      oldShares: 100,
    });
    for (const { holding, quantity } of left) {
      const taken = holding.quantity - quantity;
      post(house, 'cns', holding.member, -worth(security, taken, security.offer.price));
      journal(security, holding.member, subAccount, -taken);
    }
  }
  returnToA(security, 'GH');
  security.offer = undefined;
}

export function ReorganizationElection(_house, { member, quantity, subAccount = 'G' }, security) {
  if (!security.offer || security.offer.frozen) return 'no offer';
  if (held(security, member, 'A') < quantity) return 'not that long';
  journal(security, member, 'A', -quantity);
  journal(security, member, subAccount, quantity);
}

export function endOffer(house, security) {
  if (!security.offer || security.offer.frozen || security.offer.protectEnd > house.day.date) return;
  if (security.offer.price && heldIn(security, 'GH').length > 0) {
    for (const subAccount of 'GH') {
      for (const short of oldestShorts(house, security).filter((each) => each.subAccount === 'A')) {
        const quantity = Math.min(-short.quantity, shares(heldIn(security, subAccount)));
        journal(security, short.member, 'A', quantity);
        journal(security, short.member, subAccount, -quantity);
      }
    }
    security.offer.frozen = true;
    return;
  }
  returnToA(security, 'GH');
  security.offer = undefined;
}

const positionsDate = (house, security, { recordDate, payableDate }) =>
  house.revision > 1 && isBond(security) ? settlementDay(payableDate, -1) : recordDate;

const hasClosed = (house, security, dividend) =>
  dividend.recordDate < today(house) && positionsDate(house, security, dividend) < today(house);

export const isExDividend = (house, { exDate, recordDate }, tradeDate) =>
  exDate ? tradeDate >= exDate : settlementDay(tradeDate, parameter(house, 'settlementCycle', tradeDate)) > recordDate;

export const sameDates = (a, b) => a.recordDate === b.recordDate && a.payableDate === b.payableDate;

export function CashDividend(house, dividend, security) {
  if (house.day && hasClosed(house, security, dividend)) return 'the record date has passed';
  if (dividend.payableDate < dividend.recordDate) return 'payable before the record date';
  if (house.revision > 1) security.dividends = security.dividends.filter((each) => !sameDates(each, dividend));
  security.dividends.push(dividend);
}

/** At the last close on or before the record date. */
export function accrueDividends(house, security) {
  const due = security.dividends.filter(
    (each) => positionsDate(house, security, each) < settlementDay(house.day.date, 1),
  );
  security.dividends = security.dividends.filter((each) => !due.includes(each));
  for (const dividend of due) {
    const positions = hasClosed(house, security, dividend) ? [] : security.positions;
    for (const { member, quantity } of positions) {
      post(house, 'cns', member, -worth(security, quantity, micros(dividend.rate)), dividend.payableDate);
    }
    const inA = new Map(
      positions.filter((each) => each.subAccount === 'A').map((each) => [each.member, each.quantity]),
    );
    if (house.revision > 1) security.accrued.push({ ...dividend, inA, date: house.day.date });
  }
}

/** The member ends with what it would have had if the trade had been in its position. */
export function earnLate(house, security, dividend, member, quantity) {
  const before = dividend.inA.get(member) ?? 0;
  dividend.inA.set(member, before + quantity);
  const [was, is] = [before, before + quantity].map((each) => worth(security, each, micros(dividend.rate)));
  post(house, 'cns', member, was - is, dividend.payableDate);
}

export function exit(house, security) {
  const settlementDate = today(house);
  returnToA(security, 'CEGHRS');
  const drawn = (member) => draw({ seed: house.lastSeed ?? '', date: settlementDate }, 'exit', security.cusip, member);
  const inOrder = (positions) =>
    sorted(positions, ({ age, member }) => (house.revision === 1 ? [-age, member] : [drawn(member)]));
  for (const pair of pairUp(inOrder(shorts(security)), inOrder(longs(security)))) {
    const money = worth(security, pair.quantity, mark(security, settlementDate));
    issue(house, security, { ...pair, money, settlementDate, source: 'cns-exit' });
    post(house, 'cns', pair.receiver, -money);
    post(house, 'cns', pair.deliverer, money);
  }
  security.positions = [];
  security.notices = [];
}
