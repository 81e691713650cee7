import { Novate } from '../../src/index.ts';

export const XYZ = '90000A108';
export const ABC = '90000B106';

/** A clearing house in memory with members 0101 to 0505 and two securities. Any refusal not asked for fails the test. */
export class House {
  trades = 0;

  constructor(readonly novate) {}

  static async open(location = ':memory:') {
    const house = new House(await Novate.open(location));
    await house.given(
      ...['0101', '0202', '0303', '0404', '0505'].map((member) => ({ type: 'Member', member, name: `Firm ${member}` })),
      { type: 'Security', cusip: XYZ, symbol: 'XYZ' },
      { type: 'Security', cusip: ABC, symbol: 'ABC' },
    );
    return house;
  }

  async given(...submissions) {
    const { refusals } = await this.novate.submit(submissions.flat());
    if (refusals.length > 0)
      throw new Error(`refused: ${refusals.map((r) => `${r.type} ${r.code}: ${r.message}`).join('; ')}`);
  }

  /** The code under which a submission is refused, or undefined if it is accepted. */
  async refusalOf(submission) {
    return (await this.novate.submit([submission])).refusals[0]?.code;
  }

  /** A trade in XYZ at 10.00 that is made and settles on the date, unless `more` says otherwise. */
  trade(date, buyer, seller, quantity, more = {}) {
    const dates = { tradeDate: date, settlementDate: date };
    return {
      type: 'Trade',
      tradeId: `T${++this.trades}`,
      ...dates,
      cusip: XYZ,
      buyer,
      seller,
      quantity,
      price: '10.00',
      ...more,
    };
  }

  async rows(report, options = {}) {
    return (await this.novate.report(report, options)).rows;
  }

  /** Quantities by member and sub-account, as `{ '0101 A': 100 }`. */
  async positions(options = {}) {
    const rows = await this.rows('positions', { cusip: XYZ, ...options });
    return Object.fromEntries(rows.map((row) => [`${row.member} ${row.subAccount}`, row.quantity]));
  }

  /** One column of the money report by member, leaving out zeros. */
  async money(column = 'total', options = {}) {
    const rows = (await this.rows('money', options)).filter((row) => row[column] !== '0.00');
    return Object.fromEntries(rows.map((row) => [row.member, row[column]]));
  }

  /** What each member has paid over all days, in dollars, leaving out zeros. */
  async paid() {
    const cents = new Map();
    for (const { member, total } of await this.rows('money', { from: '2002-01-02' }))
      cents.set(member, (cents.get(member) ?? 0) + Math.round(total * 100));
    return Object.fromEntries([...cents].flatMap(([member, total]) => (total === 0 ? [] : [[member, total / 100]])));
  }

  async events(options = {}) {
    return collect(this.novate.events(options));
  }
}

export async function collect(iterable) {
  const all = [];
  for await (const each of iterable) all.push(each);
  return all;
}

export const deposit = (member, quantity, more = {}) => ({
  type: 'DepositoryMovement',
  member,
  cusip: XYZ,
  quantity,
  ...more,
});
export const close = (date, price, cusip = XYZ) => ({ type: 'ClosingPrice', cusip, date, price });
export const openDay = (date, seed = 'test') => ({ type: 'OpenDay', date, seed });
export const NIGHT = { type: 'RunCycle', cycle: 'night' };
export const DAY = { type: 'RunCycle', cycle: 'day' };
export const CLOSE = { type: 'CloseDay' };
export const wholeDay = (date, seed = 'test') => [openDay(date, seed), NIGHT, DAY, CLOSE];
