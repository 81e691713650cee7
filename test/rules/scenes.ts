// What the rule tests share. The week is one in which both Stock Borrow and Pair Off were in force.
import { createHash } from 'node:crypto';
import { House, XYZ } from '../support/house.ts';

export const [EVE, MON, TUE, WED, THU, FRI] = [
  '2014-01-31',
  '2014-02-03',
  '2014-02-04',
  '2014-02-05',
  '2014-02-06',
  '2014-02-07',
];
export const MEMBERS = ['0101', '0202', '0303', '0404', '0505'];

export async function houseWith(...submissions) {
  const house = await House.open();
  await house.given(submissions.flat(2));
  return house;
}

let trades = 0;

/** In XYZ at 10.00, made and settling on the date, unless `more` says otherwise. */
export const trade = (date, buyer, seller, quantity, more = {}) => ({
  type: 'Trade',
  tradeId: `T${++trades}`,
  tradeDate: date,
  settlementDate: date,
  cusip: XYZ,
  buyer,
  seller,
  quantity,
  price: '10.00',
  ...more,
});

export const member = (number, more = {}) => ({ type: 'Member', member: number, name: `Firm ${number}`, ...more });
export const security = (more) => ({ type: 'Security', cusip: XYZ, ...more });
export const amend = (effective, set) => ({ type: 'RulebookAmendment', effective, set });
export const standing = (member, level, cycle = 'both', more = {}) => ({
  type: 'StandingPriorityRequest',
  member,
  level,
  cycle,
  ...more,
});
export const override = (member, date, level, more = {}) => ({
  type: 'PriorityOverride',
  member,
  cusip: XYZ,
  date,
  level,
  cycle: 'both',
  ...more,
});
export const exempt = (member, level, more = {}) => ({ type: 'Exemption', member, level, ...more });
export const notice = (id, member, quantity, more = {}) => ({
  type: 'BuyInNotice',
  id,
  member,
  cusip: XYZ,
  quantity,
  ...more,
});
export const lend = (member, date, quantity, cycle = 'night') => ({
  type: 'BorrowAvailability',
  member,
  cusip: XYZ,
  date,
  cycle,
  quantity,
});
export const move = (member, quantity, from, to) => ({
  type: 'LongFreeTransfer',
  member,
  cusip: XYZ,
  quantity,
  from,
  to,
});
export const acats = (deliverer, receiver, quantity) => ({
  type: 'AcatsTransfer',
  deliverer,
  receiver,
  cusip: XYZ,
  quantity,
});
export const offer = (expiration, protectDays) => ({ type: 'VoluntaryOffer', cusip: XYZ, expiration, protectDays });
export const elect = (member, quantity, subAccount = 'G') => ({
  type: 'ReorganizationElection',
  member,
  cusip: XYZ,
  quantity,
  subAccount,
});
export const split = (effective, newShares, oldShares) => ({
  type: 'StockSplit',
  cusip: XYZ,
  effective,
  newShares,
  oldShares,
});

/** The deliverer's side of an item that stays out of CNS. By default 0101 owes 0202 100 shares for 1,000. */
export const side = (id, more = {}) => ({
  type: 'Obligation',
  id,
  submitter: more.deliverer ?? '0101',
  deliverer: '0101',
  receiver: '0202',
  cusip: XYZ,
  quantity: 100,
  money: '1000.00',
  settlementDate: MON,
  excludeFromCns: true,
  ...more,
});
export const answer = (member, obligation, response = 'affirm') => ({
  type: 'AdvisoryResponse',
  member,
  obligation,
  response,
});
export const instruct = (member, obligation, instruction) => ({
  type: 'WarehouseInstruction',
  member,
  obligation,
  instruction,
});
export const designate = (member, eligible = true, obligation = undefined) => ({
  type: 'PairOffDesignation',
  member,
  eligible,
  obligation,
});

/** An open item: one side, and its affirmation. */
export const item = (id, deliverer, receiver, quantity, money, more = {}) => [
  side(id, { deliverer, receiver, quantity, money, ...more }),
  answer(receiver, id),
];

/** Report rows cut down to some columns, as `'0101 A 100'`. */
export const lines = (rows, ...columns) => rows.map((row) => columns.map((column) => row[column]).join(' '));

export const openItems = async (house, ...columns) =>
  lines(await house.rows('obligations', { status: 'open' }), ...columns);

export const cents = (amount) => Number(amount.replace('.', ''));
export const dollars = (amount) => (amount / 100).toFixed(2);
export const total = (rows, amountOf) => rows.reduce((sum, row) => sum + amountOf(row), 0);

/** Shares of XYZ allocated in the latest day, by member. */
export async function received(house, options = {}) {
  const byMember = {};
  for (const row of await house.rows('activity', { cusip: XYZ, ...options })) {
    if (row.activity === 'allocation') byMember[row.member] = (byMember[row.member] ?? 0) + row.quantity;
  }
  return byMember;
}

/** The published formula, worked out apart from the engine. */
export const drawOf = (seed, date, purpose, cusip, member) =>
  createHash('sha256').update([seed, date, purpose, cusip, member].join('|'), 'utf8').digest().readUIntBE(0, 6);

export const inDrawOrder = (members, date, purpose = 'allocation', seed = 'test') =>
  members.toSorted((a, b) => drawOf(seed, date, purpose, XYZ, a) - drawOf(seed, date, purpose, XYZ, b));
