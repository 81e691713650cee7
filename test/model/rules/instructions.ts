import { cents, isBond } from './arithmetic.ts';
import { hasPassed, today } from './books.ts';
import { settles } from './calendar.ts';
import { parameter } from './rulebook.ts';

const LEVELS = { high: 64, normal: 68 };
const cyclesOf = (cycle) => (cycle === 'both' ? ['night', 'day'] : [cycle]);

export function unusable(house, date, cycle) {
  if (date === undefined) return false;
  const nightIsOver = cycle === 'night' && date === house.day?.date && house.day.phase !== 'opened';
  return !settles(date) || hasPassed(house, date) || nightIsOver;
}

const filed = (list, key) =>
  list.find((each) => ['member', 'date', 'cycle', 'subAccount'].every((field) => each[field] === key[field]));

function withdraw(list, key) {
  if (filed(list, key)) list.splice(list.indexOf(filed(list, key)), 1);
}

function file(list, instruction) {
  withdraw(list, instruction);
  list.push(instruction);
}

/** On a CUSIP change instructions follow the security, but what was filed under the new CUSIP stands. */
export function carryInstructions(old, successor) {
  for (const kind of ['exemptions', 'priorities', 'designations', 'availabilities']) {
    successor[kind].push(...old[kind].splice(0).filter((each) => !filed(successor[kind], each)));
  }
}

export function Exemption(house, { member, date, level, quantity }, security) {
  if (unusable(house, date)) return 'not for that date';
  const owner = security ?? house;
  const isSameSlot = (each) => each.member === member && each.date === date;
  const both = [
    ...owner.exemptions.filter((each) => isSameSlot(each) && each.level !== level),
    { member, date, level, quantity },
  ];
  const [one, two] = [1, 2].map((wanted) => both.find((each) => each.level === wanted));
  const coexist = house.revision > 1 && level > 0 && two && one?.quantity !== undefined;
  owner.exemptions = [
    ...owner.exemptions.filter((each) => !isSameSlot(each)),
    ...(coexist ? [one, two] : both.slice(-1)),
  ];
}

export function exemptionsOf(house, security, member) {
  const { date } = house.day;
  const on = (owner, day) => owner.exemptions.filter((each) => each.member === member && each.date === day);
  const hasDated = [house, ...house.securities.values()].some((owner) => on(owner, date).length > 0);
  const days = house.revision === 1 ? [date, undefined] : [hasDated ? date : undefined];
  return (
    [security, house].flatMap((owner) => days.map((day) => on(owner, day))).find((found) => found.length > 0) ?? []
  );
}

export function StandingPriorityRequest(house, { member, subAccount = 'A', date, cycle, level }, security) {
  if (unusable(house, date, cycle)) return 'not for that date or cycle';
  const codes = parameter(house, 'priority.codes', date ?? today(house));
  if (typeof level === 'number' && !codes.includes(level)) return 'no such code';
  for (const each of cyclesOf(cycle)) {
    const request = { member, subAccount, date, cycle: each, level: LEVELS[level] ?? level };
    (level === 'none' ? withdraw : file)((security ?? house).priorities, request);
  }
}

export const PriorityOverride = StandingPriorityRequest;

export function levelOf(house, security, { member, subAccount }, cycle) {
  const override = filed(security.priorities, { member, subAccount, cycle, date: house.day.date });
  const standing = filed(house.priorities, { member, subAccount, cycle });
  return override?.level ?? standing?.level ?? (subAccount === 'C' ? Infinity : LEVELS.normal);
}

export function IndexReceiptDesignation(house, { member, date, quantity }, security) {
  if (unusable(house, date)) return 'not for that date';
  file(security.designations, { member, date, quantity });
}

export function mayLend(house, security, member, date) {
  const affiliated = house.members.get(member).affiliatedIssuers?.includes(security.cusip.slice(0, 6));
  if (affiliated && parameter(house, 'stockBorrow.bansAffiliates', date)) return false;
  if (isBond(security) && parameter(house, 'stockBorrow.bansBonds', date)) return false;
  return parameter(house, 'stockBorrow.inForce', date);
}

export function BorrowAvailability(house, { member, date, cycle, quantity }, security) {
  if (unusable(house, date, cycle)) return 'not for that date or cycle';
  if (!mayLend(house, security, member, date)) return 'cannot be lent';
  for (const each of cyclesOf(cycle)) file(security.availabilities, { member, date, cycle: each, quantity });
}

export function LenderStatistics(house, { member, averageLoans, averageFees }) {
  house.lenderStatistics.set(member, { loans: cents(averageLoans), fees: cents(averageFees) });
}
