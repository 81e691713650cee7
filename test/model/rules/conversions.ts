import { divide, isBond, shares, sorted, worth } from './arithmetic.ts';
import {
  add,
  emptySecurity,
  heldIn,
  isApart,
  journal,
  listed,
  mark,
  netted,
  position,
  post,
  returnToA,
} from './books.ts';
import { exit } from './corporate-actions.ts';
import { carryInstructions } from './instructions.ts';
import { isLive, isServiced } from './warehouse.ts';

const isSplit = (conversion) => conversion.newCusip === undefined;

/** Announced again for the same date, a conversion replaces the earlier one. */
function announce(house, security, conversion) {
  if (house.day && conversion.effective <= house.day.date) return 'too late';
  security.conversions = security.conversions.filter(
    (each) => each.effective !== conversion.effective || isSplit(each) !== isSplit(conversion),
  );
  security.conversions.push({ newShares: 1, oldShares: 1, ...conversion, order: ++house.announcements });
}

export const StockSplit = (house, split, security) => announce(house, security, split);

export function CusipChange(house, change, security) {
  const successor = house.securities.get(change.newCusip);
  if (!successor || successor === security) return 'no other security has that CUSIP';
  if (successor.successor || !successor.conversions.every(isSplit)) return 'that CUSIP is itself being replaced';
  if (isBond(successor) !== isBond(security)) return 'a bond and a share';
  return announce(house, security, change);
}

export const cut = (quantity, { newShares, oldShares }) => Math.trunc((quantity * newShares) / oldShares) || 0;

/** Holdings that balance, in whole shares that balance. */
export function inWholeShares(holdings, ratio) {
  const largestFirst = sorted(holdings, ({ quantity, member, subAccount }) => [
    -Math.abs(quantity),
    member,
    subAccount,
  ]);
  const after = largestFirst.map((holding) => ({ holding, quantity: cut(holding.quantity, ratio) }));
  while (shares(after) !== 0) {
    const side = Math.sign(shares(after));
    const heavier = after.filter(({ quantity }) => Math.sign(quantity) === side);
    for (const each of heavier.slice(0, Math.abs(shares(after)))) each.quantity -= side;
  }
  return after;
}

/** The difference is settled in cash. */
function splitBalanced(house, security, holdings, ratio) {
  for (const { holding, quantity } of inWholeShares(holdings, ratio)) {
    const lost = holding.quantity * ratio.newShares - quantity * ratio.oldShares;
    if (lost !== 0)
      post(house, 'cns', holding.member, -worth(security, lost, mark(security, house.day.date), ratio.oldShares));
    holding.quantity = quantity;
  }
}

/** An item that cannot be adjusted stays in the old shares, and is never serviced again. */
function adjustItems(house, cusip, conversion) {
  const follow = (terms) => {
    // What is still in old shares remembers each conversion that its shares have been through since.
    const now = terms.missed?.findLast(({ newCusip }) => newCusip)?.newCusip ?? terms.cusip;
    if (now === cusip) terms.missed?.push(conversion);
  };
  for (const item of house.items.filter((each) => each.cusip === cusip && isLive(each))) {
    if (isSplit(conversion) && item.tradeDate >= conversion.effective) continue;
    const quantity = cut(item.quantity, conversion);
    if (isServiced(item) && quantity > 0) Object.assign(item, { quantity, cusip: conversion.newCusip ?? cusip });
    else if (!item.unadjusted) Object.assign(item, { unadjusted: true, missed: house.revision > 1 ? [] : undefined });
  }
  for (const item of house.items) for (const terms of [item, ...item.deliveries]) follow(terms);
}

function split(house, security, ratio) {
  security.splits.push(ratio);
  security.lastSplit = ratio.effective;

  const apart = (subAccounts) => heldIn(security, subAccounts).filter((each) => isApart(security, each));
  for (const pool of [
    security.positions.filter((each) => !isApart(security, each)),
    apart('RS'),
    apart('G'),
    apart('H'),
  ])
    splitBalanced(house, security, pool, ratio);
  if (security.offer?.price)
    security.offer.price = divide(security.offer.price * BigInt(ratio.oldShares), BigInt(ratio.newShares));
  security.positions = security.positions.filter(({ quantity }) => quantity !== 0);

  const lotOf = (side) => `${side.tradeDate} ${side.settlementDate}`;
  security.pending = [...new Set(security.pending.map(lotOf))].flatMap((lot) => {
    const sides = netted(security.pending.filter((side) => lotOf(side) === lot));
    if (sides[0].tradeDate < ratio.effective) splitBalanced(house, security, sides, ratio);
    return sides;
  });

  for (const counts of [
    security.inventory,
    security.qualified,
    security.acatsReceives,
    ...security.notices.map(({ liable }) => liable),
  ]) {
    for (const [member, quantity] of counts) counts.set(member, cut(quantity, ratio));
  }
  const standingExemptions = security.exemptions.filter(({ date, quantity }) => !date && quantity);
  for (const each of [...security.notices, ...standingExemptions]) each.quantity = cut(each.quantity, ratio);
  adjustItems(house, security.cusip, ratio);
}

function carryPrices(old, successor, effective) {
  const carried = [...old.closes].filter(([date]) => date < effective);
  const kept = [...successor.closes].filter(([date]) => date >= effective || carried.length === 0);
  successor.closes = new Map([...carried, ...kept]);
  successor.splits.unshift(...old.splits);
}

function changeCusip(house, old, change) {
  let successor = house.securities.get(change.newCusip);
  while (successor.successor) successor = house.securities.get(successor.successor);
  if (successor === old) return;
  const closesBefore = [...successor.closes.keys()].filter((date) => date < change.effective);
  const isLiveAlready =
    successor.positions.length > 0 || successor.firstTraded < change.effective || closesBefore.length > 1;
  if (old.offer && successor.offer && (old.offer.frozen || successor.offer.frozen)) returnToA(old, 'GH');

  for (const moved of old.positions) {
    const { member, subAccount, quantity, age, heldAtClose } = moved;
    const before = position(successor, member, subAccount);
    journal(successor, member, subAccount, quantity);
    const after = position(successor, member, subAccount);
    if (after && after !== before) Object.assign(after, { age, heldAtClose });
  }
  for (const kind of ['inventory', 'qualified', 'acatsReceives']) {
    for (const [member, quantity] of old[kind]) add(successor[kind], member, quantity);
  }
  for (const kind of ['pending', 'notices', 'dividends', 'conversions']) successor[kind].push(...old[kind]);
  successor.notices = sorted(successor.notices, ({ order }) => [order]);
  successor.offer ??= old.offer;
  if (house.revision === 1 || !isLiveAlready) carryPrices(old, successor, change.effective);
  successor.lastTrade ??= old.lastTrade;
  [successor.firstTraded] = [successor.firstTraded, old.firstTraded].sort();
  carryInstructions(old, successor);
  adjustItems(house, old.cusip, { ...change, newCusip: successor.cusip });

  const { closes, splits, lastTrade, issued } = old;
  Object.assign(old, emptySecurity(), {
    closes,
    splits,
    lastTrade,
    issued,
    offer: undefined,
    successor: successor.cusip,
  });
  if (!successor.cnsEligible) exit(house, successor);
}

/** One at a time and the earliest first, as a CUSIP change hands on the conversions that follow it. */
export function convertDue(house) {
  const all = listed(house).flatMap((security) => security.conversions.map((conversion) => ({ security, conversion })));
  const [next] = sorted(all, ({ conversion }) => [conversion.effective, conversion.order]);
  if (!next || next.conversion.effective > house.day.date) return;
  const { security, conversion } = next;
  security.conversions = security.conversions.filter((each) => each !== conversion);
  (isSplit(conversion) ? split : changeCusip)(house, security, conversion);
  convertDue(house);
}
