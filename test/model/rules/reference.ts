import { micros } from './arithmetic.ts';
import { emptySecurity } from './books.ts';
import { isCovered } from './calendar.ts';
import { exit } from './corporate-actions.ts';

export function Member(house, member) {
  house.members.set(member.member, member);
}

export function Security(house, listing, security = emptySecurity()) {
  const { cusip, class: kind = 'equity', cnsEligible = true, whenIssued, syndicate } = listing;
  const leavesCns = security.cnsEligible && !cnsEligible;
  if (leavesCns && !house.day && security.positions.length > 0) return 'no day to date the items by';
  house.securities.set(cusip, Object.assign(security, { cusip, class: kind, cnsEligible, whenIssued, syndicate }));
  if (leavesCns) exit(house, security);
}

export function ClosingPrice(_house, { date, price }, security) {
  if (!isCovered(date)) return 'outside the calendars';
  security.closes.set(date, micros(price));
}
