import { sorted } from './arithmetic.ts';
import { hasPassed, isOpen } from './books.ts';

const BUILT_IN = {
  settlementCycle: (date) => (date >= '2024-05-28' ? 1 : date >= '2017-09-05' ? 2 : 3),
  'acats.settlesApart': (date) => date >= '2014-05-29',
  'priority.codes': () => [64, 68],
  'stockBorrow.inForce': (date) => date <= '2014-03-14',
  'stockBorrow.feeWeightedOrder': (date) => date < '2008-03-28',
  'stockBorrow.bansAffiliates': (date) => date >= '2010-09-03',
  'stockBorrow.bansBonds': (date) => date >= '2010-09-03',
  'fees.shortCover': () => '0.00',
  'fees.longAllocation': () => '0.00',
  'warehouse.moneyTolerance': () => '0.00',
  'pairOff.inForce': (date) => date >= '2014-01-07',
};

/** An amendment holds until amended again, also past later built-in dates. */
export function parameter(house, name, date) {
  const amendments = house.amendments.filter(({ effective, set }) => effective <= date && name in set);
  return sorted(amendments, ({ effective }) => [effective]).at(-1)?.set[name] ?? BUILT_IN[name](date);
}

export function RulebookEdition(house, { revision }) {
  if (house.members.size > 0) return 'the log has begun';
  house.revision = revision;
}

export function RulebookRevision(house, { revision }) {
  if (isOpen(house) || revision <= house.revision) return 'not between days, or not later';
  house.revision = revision;
}

export function RulebookAmendment(house, amendment) {
  if (Object.keys(amendment.set).some((name) => !(name in BUILT_IN))) return 'no such parameter';
  if (hasPassed(house, amendment.effective)) return 'a closed day keeps its rules';
  house.amendments.push(amendment);
}
