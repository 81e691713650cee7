import { dollars, sumOf, worth } from './arithmetic.ts';
import { add, heldIn, isOpen, listed, mark, returnToA, today } from './books.ts';
import { exitMunicipalNotices, shrinkNotices } from './buy-ins.ts';
import { settles } from './calendar.ts';
import { convertDue } from './conversions.ts';
import { accrueDividends, endOffer } from './corporate-actions.ts';
import { runCycle } from './cycle.ts';
import { lapseAcats, netDueTrades } from './netting.ts';
import { parameter } from './rulebook.ts';
import { pairOff, recaps, review } from './servicing.ts';

export function OpenDay(house, { date, seed }) {
  if (isOpen(house)) return 'a day is open';
  if (!settles(date) || (house.day && date !== today(house))) return 'not the next settlement day';
  house.day = { date, seed, phase: 'opened' };
  convertDue(house);
  house.lastSeed = seed;
  for (const security of listed(house)) {
    if (!parameter(house, 'acats.settlesApart', date)) {
      for (const { member, quantity } of heldIn(security, 'R')) add(security.acatsReceives, member, quantity);
      returnToA(security, 'RS');
    }
    netDueTrades(house, security);
    for (const position of security.positions) if (position.heldAtClose) position.age++;
    shrinkNotices(security);
    exitMunicipalNotices(house, security);
  }
}

export function RunCycle(house, { cycle }) {
  if (!(cycle === 'night' ? ['opened'] : ['night', 'day']).includes(house.day?.phase)) return 'out of sequence';
  for (const security of listed(house)) runCycle(house, security, cycle);
  house.day.phase = cycle;
}

function valueHeld(house, member, subAccounts) {
  const values = listed(house).flatMap((security) =>
    security.positions
      .filter((each) => each.member === member && subAccounts.includes(each.subAccount))
      .map(({ quantity }) => worth(security, quantity, mark(security, house.day.date))),
  );
  return sumOf(values);
}

function settleMoney(house) {
  const due = house.postings.filter(({ payable }) => payable <= house.day.date);
  house.postings = house.postings.filter(({ payable }) => payable > house.day.date);
  house.settlement = [...house.members.keys()].sort().map((member) => {
    const posted = (line) =>
      sumOf(due.filter((each) => each.member === member && each.line === line).map(({ amount }) => amount));
    const closingValue = valueHeld(house, member, 'ACDGH');
    const cns = (house.closingValues.get(member) ?? 0n) + posted('cns') - closingValue;
    house.closingValues.set(member, closingValue);
    return {
      member,
      cns: dollars(cns),
      warehouse: dollars(posted('warehouse')),
      fees: dollars(posted('fees')),
      total: dollars(cns + posted('warehouse') + posted('fees')),
      segregated: dollars(valueHeld(house, member, 'E')),
    };
  });
}

export function CloseDay(house) {
  if (house.day?.phase !== 'day') return 'out of sequence';
  const { date } = house.day;
  for (const security of listed(house)) {
    security.notices = security.notices.filter(({ expires }) => expires > date);
    returnToA(security, 'RS');
    shrinkNotices(security);
    endOffer(house, security);
    lapseAcats(security);
    accrueDividends(house, security);
    review(house, security);
    if (house.recapsDays.includes(date)) recaps(house, security);
    else if (parameter(house, 'pairOff.inForce', date) && !house.suspensions.includes(date)) pairOff(house, security);
    security.qualified.clear();
    for (const position of security.positions) position.heldAtClose = true;
  }
  settleMoney(house);
  house.day.phase = 'closed';
}
