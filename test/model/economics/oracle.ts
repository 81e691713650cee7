// What each member must end with, from the true history alone. It knows only economics: it has no netting, cycles, marks
// or order of recording, and imports nothing of the product. Days are numbers, and shares may be fractions.
//
// A fact is one of:
//   trade      made on `day`, due on `due`, and handed in on `recorded`. A reversed trade is simply not there.
//   transfer   shares and money that a member gains on `day`: a deposit, an ACATS transfer, an execution.
//   bilateral  the same for business between two members, which dividends do not reach. It counts from `recorded`.
//   becomes    each share turns into `ratio` shares of `into`, and `cash`. With no `into` it ends for cash.
//   earns      each share that was bought before `exDay` earns `cash`, or `ratio` shares of `into` on `paidDay`. With due
//              bills that is a share of `recordDay`, and if the security ends first it is earned `atOpening` of that day.
//
// The issuer pays on what lies at the depository, and the parties to an item settle its dividends themselves. So each
// action also has `outside`: who held how much in those places.

/** The most shares that one action may cut from one member, in all its positions, trades, items and inventory together. */
export const SHARES_CUT = 60;
/** No price in these histories is higher, so this bounds what a share that was cut is worth. */
export const HIGHEST_PRICE = 400;

export class Oracle {
  holdings = [];
  cash = new Map();
  done = [];
  /** By security, how many shares the books may be off by through fractions alone. */
  slack = new Map();
  cashSlack = 5;

  constructor(facts, days) {
    const on = (day, ...kinds) => facts.filter((fact) => fact.day === day && kinds.includes(fact.kind));
    for (let day = -5; day < days; day++) {
      // A target comes before its acquirer, splits before it merges, and ends for cash last of all.
      const rank = ({ security, into }) => (into === undefined ? 1000 : 2 * security + Number(into !== security));
      const business = on(day, 'trade', 'transfer', 'bilateral');
      const isBefore = ({ kind, since }) => kind === 'transfer' && since === day;
      this.transact(business.filter(isBefore));
      this.earnAll(on(day, 'earns').filter(({ atOpening }) => atOpening));
      for (const action of on(day, 'becomes').sort((a, b) => rank(a) - rank(b))) this.become(action);
      this.transact(business.filter((fact) => !isBefore(fact)));
      this.earnAll(on(day, 'earns').filter(({ atOpening }) => !atOpening));
    }
  }

  transact(facts) {
    for (const fact of facts) {
      this.pay(fact.member, -fact.money);
      this.hold({ ...fact });
    }
  }

  earnAll(actions) {
    for (const [action, positions] of actions.map((each) => [each, this.entitledTo(each)]))
      this.earn(action, positions);
  }

  pay(member, amount) {
    this.cash.set(member, (this.cash.get(member) ?? 0) + amount);
  }

  hold(holding) {
    const { cash, ...shares } = this.today(holding);
    this.pay(holding.member, cash);
    this.holdings.push({ ...holding, ...shares });
  }

  /** What shares have become by the actions from `since` on. An action that ends the security applies in any case. */
  today({ security, quantity, since = Infinity }) {
    let cash = 0;
    for (const action of this.done) {
      if (action.security !== security || (action.into === security && action.day < since)) continue;
      cash += quantity * action.cash;
      [security, quantity] = action.into === undefined ? [security, 0] : [action.into, quantity * action.ratio];
    }
    return { security, quantity, cash };
  }

  hasEnded(security) {
    return this.done.some((action) => action.security === security && action.into !== security);
  }

  allowFor({ security, into, ratio, cash }) {
    const slack = this.slack.get(security) ?? 0;
    this.cashSlack += slack * cash;
    if (into === undefined) return;
    const cut = Number.isInteger(ratio) ? 0 : SHARES_CUT;
    this.slack.set(into, (this.slack.get(into) ?? 0) + slack * ratio + cut);
    this.cashSlack += (slack * ratio + cut) * HIGHEST_PRICE;
  }

  become(action) {
    const { security, into, ratio, cash, outside } = action;
    if (this.hasEnded(security)) return;
    for (const holding of this.holdings.filter((each) => each.security === security)) {
      this.pay(holding.member, holding.quantity * cash);
      Object.assign(
        holding,
        into === undefined ? { quantity: 0 } : { security: into, quantity: holding.quantity * ratio },
      );
    }
    for (const { member, quantity } of cash > 0 ? outside.inventory : []) {
      this.pay(member, -quantity * cash);
      // The books go on showing redeemed shares until they are withdrawn.
      if (into === undefined) this.holdings.push({ member, security, quantity, kind: 'transfer' });
    }
    this.done.push(action);
    this.allowFor(action);
  }

  /** Each member's shares on which the house, and nobody else, passes the dividend on. */
  entitledTo({ security, day, exDay, lastRecorded, isInterest, outside, atOpening = false }) {
    if (this.hasEnded(security)) return undefined;
    if (outside.positions) return outside.positions;
    function earns({ kind, due, recorded, paidDay = -Infinity, ...holding }) {
      if (kind === 'bilateral') return atOpening ? holding.beforeOpening <= day : recorded <= day;
      if (kind !== 'trade') return paidDay <= day - Number(atOpening);
      return isInterest
        ? due <= day && recorded <= day
        : holding.day < exDay && recorded <= Math.max(day, lastRecorded);
    }
    const inWarehouse = outside.items
      .map((item) => ({ ...item, ...this.today(item) }))
      .filter((item) => item.security === security);
    return [
      ...this.holdings.filter((each) => each.security === security && earns(each)),
      ...[...outside.inventory, ...inWarehouse].map(({ member, quantity }) => ({ member, quantity: -quantity })),
    ].map(({ member, quantity }) => ({ member, quantity }));
  }

  earn(action, positions) {
    if (!positions) return;
    const { security, into, paidDay, recordDay = Infinity, outside } = action;
    const split = into === security ? 1 : this.today({ security, quantity: 1, since: recordDay + 1 }).quantity;
    const [ratio, cash] = [action.ratio / split, action.cash / split];
    // A converted rate is rounded to six decimals.
    if (split !== 1) this.cashSlack += 20;
    for (const { member, quantity } of positions) {
      this.pay(member, quantity * cash);
      if (into !== undefined)
        this.hold({ member, security: into, quantity: quantity * ratio, kind: 'transfer', paidDay });
    }
    for (const { member, quantity } of into === undefined ? [] : outside.inventory)
      this.hold({ member, security: into, quantity: quantity * ratio, kind: 'transfer' });
    this.allowFor({ ...action, ratio, cash });
  }

  /** Where the books' holdings and cash differ from the truth by more than fractions can explain. */
  differences(members, { holdings, cash }) {
    const inBooks = holdings.map((held) => ({ ...held, ...(held.isContract ? this.today(held) : { cash: 0 }) }));
    const total = (list, member, amountOf) =>
      list.reduce((sum, each) => sum + (each.member === member ? amountOf(each) : 0), 0);
    const securities = new Set([...inBooks, ...this.holdings].map(({ security }) => security));
    return members.flatMap((member) =>
      [
        [
          'cash',
          this.cash.get(member) ?? 0,
          cash.get(member) + total(inBooks, member, (each) => each.cash),
          this.cashSlack,
        ],
        ...[...securities].map((security) => [
          `security ${security}`,
          ...[this.holdings, inBooks].map((list) =>
            total(list, member, (each) => (each.security === security ? each.quantity : 0)),
          ),
          (this.slack.get(security) ?? 0) + 0.001,
        ]),
      ]
        .filter(([, truth, books, slack]) => !(Math.abs(truth - books) <= slack))
        .map(
          ([what, truth, books]) =>
            `${member}, ${what}: ${truth.toFixed(2)} in truth, ${books.toFixed(2)} in the books`,
        ),
    );
  }
}
