import { micros, sorted, worth } from './arithmetic.ts';
import { hasPassed, held, journal, longs, mark, post, shorts, today } from './books.ts';
import { settlementDay } from './calendar.ts';
import { issue, pairUp } from './warehouse.ts';

function returnToA(security, subAccounts) {
  for (const { member, subAccount, quantity } of longs(security)) {
    if (!subAccounts.includes(subAccount)) continue;
    journal(security, member, subAccount, -quantity);
    journal(security, member, 'A', quantity);
  }
}

export function VoluntaryOffer(house, { expiration, protectDays }, security) {
  const protectEnd = settlementDay(expiration, protectDays);
  if (hasPassed(house, protectEnd)) return 'the protect period is over';
  security.offer = { expiration, protectEnd };
}

export function ReorganizationElection(_house, { member, quantity, subAccount = 'G' }, security) {
  if (!security.offer) return 'no offer';
  if (held(security, member, 'A') < quantity) return 'not that long';
  journal(security, member, 'A', -quantity);
  journal(security, member, subAccount, quantity);
}

export function endOffer(house, security) {
  if (!security.offer || security.offer.protectEnd > house.day.date) return;
  returnToA(security, 'GH');
  security.offer = undefined;
}

export function CashDividend(house, dividend, security) {
  if (house.day && dividend.recordDate < today(house)) return 'the record date has passed';
  if (dividend.payableDate < dividend.recordDate) return 'payable before the record date';
  security.dividends.push(dividend);
}

/** At the last close on or before the record date. */
export function accrueDividends(house, security) {
  const due = security.dividends.filter(({ recordDate }) => recordDate < settlementDay(house.day.date, 1));
  security.dividends = security.dividends.filter((each) => !due.includes(each));
  for (const { rate, recordDate, payableDate } of due) {
    if (recordDate < house.day.date) continue;
    for (const { member, quantity } of security.positions) {
      post(house, 'cns', member, -worth(security, quantity, micros(rate)), payableDate);
    }
  }
}

export function exit(house, security) {
  const settlementDate = today(house);
  returnToA(security, 'CEGH');
  const oldestFirst = (positions) => sorted(positions, ({ age, member }) => [-age, member]);
  for (const pair of pairUp(oldestFirst(shorts(security)), oldestFirst(longs(security)))) {
    const money = worth(security, pair.quantity, mark(security, settlementDate));
    issue(house, security, { ...pair, money, settlementDate, source: 'cns-exit' });
    post(house, 'cns', pair.receiver, -money);
    post(house, 'cns', pair.deliverer, money);
  }
  security.positions = [];
  security.notices = [];
}
