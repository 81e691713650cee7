import { divide, draw, sorted } from './arithmetic.ts';
import { settlementDay } from './calendar.ts';

export const emptyHouse = () => ({
  revision: 2,
  day: undefined,
  members: new Map(),
  securities: new Map(),
  accepted: new Map(),
  amendments: [],
  priorities: [],
  exemptions: [],
  announcements: 0,
  lenderStatistics: new Map(),
  items: [],
  pairingAccounts: new Map(),
  recapsDays: [],
  suspensions: [],
  postings: [],
  closingValues: new Map(),
  settlement: [],
});

export const emptySecurity = () => ({
  closes: new Map(),
  positions: [],
  inventory: new Map(),
  qualified: new Map(),
  acatsReceives: new Map(),
  /** One side of a trade each, until it joins A or becomes a Balance Order. */
  pending: [],
  notices: [],
  exemptions: [],
  priorities: [],
  designations: [],
  availabilities: [],
  dividends: [],
  /** Dividends whose record date has passed. */
  accrued: [],
  conversions: [],
  splits: [],
  issued: 0,
});

export const isOpen = (house) => house.day !== undefined && house.day.phase !== 'closed';

/** The open day, or else the next to open. Before the first day, everything on file counts. */
export function today(house) {
  if (!house.day) return '2099-12-31';
  return isOpen(house) ? house.day.date : settlementDay(house.day.date, 1);
}

export const hasPassed = (house, date) => (isOpen(house) ? date < house.day.date : date <= house.day?.date);

export const listed = (house) => sorted([...house.securities.values()], ({ cusip }) => [cusip]);

export const lastCloseBefore = (security, date) => [...security.closes.keys()].sort().findLast((each) => each < date);

/** In today's shares: a price from before a split is adjusted, however late it arrived. */
export function mark(security, date) {
  const closed = lastCloseBefore(security, date);
  const quote = closed ? { date: closed, price: security.closes.get(closed) } : security.lastTrade;
  if (!quote) return undefined;
  return security.splits
    .filter(({ effective }) => effective > quote.date)
    .reduce((price, { newShares, oldShares }) => divide(price * BigInt(oldShares), BigInt(newShares)), quote.price);
}

export const position = (security, member, subAccount) =>
  security.positions.find((each) => each.member === member && each.subAccount === subAccount);

export const held = (security, member, subAccount) => position(security, member, subAccount)?.quantity ?? 0;
export const isApart = (security, { subAccount }) =>
  'RS'.includes(subAccount) || (security.offer?.frozen && 'GH'.includes(subAccount));
export const longs = (security) => security.positions.filter((each) => each.quantity > 0 && !isApart(security, each));
export const shorts = (security) => security.positions.filter((each) => each.quantity < 0 && !isApart(security, each));
export const heldIn = (security, subAccounts) =>
  security.positions.filter((each) => subAccounts.includes(each.subAccount));

export const oldestShorts = (house, security) =>
  sorted(shorts(security), ({ age, member }) => [-age, draw(house.day, 'allocation', security.cusip, member)]);

export function returnToA(security, subAccounts) {
  for (const { member, subAccount, quantity } of sorted(heldIn(security, subAccounts), (each) => [each.subAccount])) {
    journal(security, member, subAccount, -quantity);
    journal(security, member, 'A', quantity);
  }
}

export const isUnderAction = (security) => Boolean(security.offer) || security.conversions.length > 0;

export function journal(security, member, subAccount, change) {
  const before = position(security, member, subAccount);
  const quantity = (before?.quantity ?? 0) + change;
  if (before && Math.sign(before.quantity) === Math.sign(quantity)) {
    before.quantity = quantity;
    return;
  }
  security.positions = security.positions.filter((each) => each !== before);
  if (quantity !== 0) security.positions.push({ member, subAccount, quantity, age: 1, heldAtClose: false });
}

export const count = (map, member) => map.get(member) ?? 0;
export const add = (map, member, change) => map.set(member, count(map, member) + change);

/** Positive: the member pays, at the first close on or after `payable`. */
export const post = (house, line, member, amount, payable = '') =>
  house.postings.push({ line, member, amount, payable });

/** Sides of trades, summed per member and in order of member number. */
export function netted(sides) {
  return [...new Set(sides.map(({ member }) => member))]
    .sort()
    .map((member) =>
      sides
        .filter((side) => side.member === member)
        .reduce((net, side) => ({ ...side, quantity: net.quantity + side.quantity, money: net.money + side.money })),
    );
}

export const sidesOf = ({ receiver, deliverer, quantity, money }, dates = {}) => [
  { ...dates, member: receiver, quantity, money },
  { ...dates, member: deliverer, quantity: -quantity, money: -money },
];
