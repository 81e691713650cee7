import { cents, draw, shares, sorted, sumOf } from './arithmetic.ts';
import { add, count, held, heldIn, journal, longs, post, shorts } from './books.ts';
import { assignLiability, relieve } from './buy-ins.ts';
import { settlementDay } from './calendar.ts';
import { exemptionsOf, levelOf, mayLend } from './instructions.ts';
import { parameter } from './rulebook.ts';

const charge = (house, member, fee) => post(house, 'fees', member, cents(parameter(house, fee, house.day.date)));

function takeFromInventory(security, member, quantity, qualified = 0) {
  add(security.inventory, member, -quantity);
  const left = count(security.qualified, member) - qualified;
  security.qualified.set(member, Math.min(left, count(security.inventory, member)));
}

function exempted(house, security, member, level, short) {
  const exemption = exemptionsOf(house, security, member).find((each) => each.level === level);
  return exemption ? Math.min(short, exemption.quantity ?? short) : 0;
}

/** Gives what R is to be allocated, which reaches inventory only after the shorts in A have delivered. */
function settleAcats(house, security) {
  let delivered = 0;
  for (const { member, quantity } of heldIn(security, 'S')) {
    const inA = Math.max(0, -held(security, member, 'A'));
    const exempt = Math.max(0, exempted(house, security, member, 1, inA - quantity) - inA);
    const covered = Math.min(-quantity - exempt, count(security.inventory, member));
    if (covered === 0) continue;
    takeFromInventory(security, member, covered);
    journal(security, member, 'S', covered);
    charge(house, member, 'fees.shortCover');
    delivered += covered;
  }
  return delivered;
}

function deliver(house, security) {
  let delivered = 0;
  for (const { member, quantity } of shorts(security)) {
    const [short, free] = [-quantity, count(security.inventory, member)];
    const levelOne = exempted(house, security, member, 1, short);
    const levelTwo = exempted(house, security, member, 2, short - levelOne);
    const ordinary = Math.min(short - levelOne - levelTwo, free);
    const qualified = Math.min(levelTwo, free - ordinary, count(security.qualified, member));
    const covered = ordinary + qualified;
    if (covered === 0) continue;
    takeFromInventory(security, member, covered, qualified);
    journal(security, member, 'A', covered);
    relieve(security, member, covered);
    charge(house, member, 'fees.shortCover');
    delivered += covered;
  }
  return delivered;
}

/** One long's places in the queue: its noticed and designated parts, and then the rest. */
function claimsOf(house, security, long, cycle) {
  const { member, subAccount } = long;
  const { date } = house.day;
  const claims = [];
  const claim = (group, most, against) => {
    const quantity = Math.min(most, long.quantity - shares(claims));
    const level = group === 'e' ? levelOf(house, security, long, cycle) : 0;
    const rank = [group, level, -long.age, draw(house.day, 'allocation', security.cusip, member), subAccount];
    if (quantity > 0) claims.push({ member, subAccount, quantity, group, against, rank });
  };
  if ('GH'.includes(subAccount)) claim('a', Infinity);
  const notices = security.notices.filter(
    (each) =>
      each.member === member &&
      each.subAccount === subAccount &&
      (each.filed < date || (each.retransmittal && house.revision > 1)) &&
      security.class !== 'municipal-bond',
  );
  for (const notice of notices) if (notice.expires === date) claim('b', notice.quantity, notice);
  for (const notice of notices) if (notice.expires === settlementDay(date, 1)) claim('c', notice.quantity, notice);
  if (house.members.get(member).idNetAgency) claim('d', Infinity);
  const designation = security.designations.find((each) => each.member === member && each.date === date);
  if (designation && subAccount === 'A') claim('d', designation.quantity, designation);
  claim('e', Infinity);
  return claims;
}

function allocate(security, queue, available) {
  let left = available;
  for (const claim of queue) {
    const quantity = Math.min(left, claim.quantity);
    if (quantity === 0) continue;
    left -= quantity;
    claim.quantity -= quantity;
    if (claim.against) claim.against.quantity -= quantity;
    journal(security, claim.member, claim.subAccount, -quantity);
    add(security.inventory, claim.member, quantity);
    if (claim.subAccount !== 'R' && !'bc'.includes(claim.group))
      add(security.acatsReceives, claim.member, -Math.min(quantity, count(security.acatsReceives, claim.member)));
    claim.served = true;
  }
}

function lenderRank(house, security, member) {
  const drawn = draw(house.day, 'borrow', security.cusip, member);
  const own = house.lenderStatistics.get(member);
  const all = [...house.lenderStatistics.values()];
  const [loans, fees] = [sumOf(all.map((each) => each.loans)), sumOf(all.map((each) => each.fees))];
  if (!own || loans === 0n || !parameter(house, 'stockBorrow.feeWeightedOrder', house.day.date)) return [drawn];
  return [(drawn * Number(own.loans * fees)) / Number(loans * own.fees), drawn];
}

function borrow(house, security, cycle, need) {
  const { date } = house.day;
  if (security.offer && date <= security.offer.protectEnd) {
    const cutoff = settlementDay(security.offer.expiration, 2);
    if (date > cutoff || (date === cutoff && cycle === 'day')) return 0;
  }
  let borrowed = 0;
  for (const member of sorted([...house.members.keys()], (each) => lenderRank(house, security, each))) {
    const offered = security.availabilities.find(
      (each) => each.member === member && each.date === date && each.cycle === cycle,
    );
    if (!offered || !mayLend(house, security, member, date)) continue;
    const quantity = Math.min(need - borrowed, offered.quantity, count(security.inventory, member));
    if (quantity === 0) continue;
    offered.quantity -= quantity;
    takeFromInventory(security, member, quantity);
    journal(security, member, 'C', quantity);
    charge(house, member, 'fees.shortCover');
    borrowed += quantity;
  }
  return borrowed;
}

export function runCycle(house, security, cycle) {
  const transferred = settleAcats(house, security);
  const delivered = deliver(house, security);
  const receivers = sorted(heldIn(security, 'R'), ({ member }) => [
    draw(house.day, 'allocation', security.cusip, member),
  ]).map((long) => ({ ...long }));
  allocate(security, receivers, transferred);
  const claimsByLong = longs(security).map((long) => claimsOf(house, security, long, cycle));
  const queue = sorted(claimsByLong.flat(), ({ rank }) => rank);
  allocate(security, queue, delivered);
  const outsideC = queue.filter(({ subAccount }) => subAccount !== 'C');
  allocate(security, outsideC, borrow(house, security, cycle, shares(outsideC)));
  // One fee a position, however many places it had in the queue.
  for (const claims of [...claimsByLong, ...receivers.map((claim) => [claim])]) {
    if (claims.some(({ served }) => served)) charge(house, claims[0].member, 'fees.longAllocation');
  }
  if (cycle === 'night') assignLiability(house, security);
}
