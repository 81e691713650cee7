// One history as it unfolds: a clearing house, the true facts beside it, and what can be seen of its books.
import { Books } from '../../../projections/books.ts';
import { Novate } from '../../../src/index.ts';
import { foldTo } from '../../../src/log/history.ts';
import { diceFor } from '../simulation/dice.ts';

export const TRADERS = ['0101', '0202', '0303', '0404', '0505'];
export const RETIREE = '0606';
export const MEMBERS = [...TRADERS, RETIREE];
/** All business is in the first so many days. The rest let dividends be paid and close-outs end. */
export const [BUSY_DAYS, DAYS] = [10, 21];
/** The oracle's securities. A CUSIP change to a new CUSIP leaves the security the same. */
export const [TARGET, ACQUIRER, SECOND_ACQUIRER, CHILD] = [0, 1, 2, 3];

export class World {
  facts = [];
  /** Each is a list of submissions whose order must not matter. */
  steps = [];
  reached = new Set();
  faults = [];
  today = 0;
  /** The security in which the features meet. It follows a merger. */
  focus = TARGET;
  cusips = ['99000A100', '99000B100', '99000C100', '99000D100'];
  securityOf = new Map(this.cusips.map((cusip, security) => [cusip, security]));
  prices = [20, 30, 25, 10];
  /** What the books lack while a split has not been recorded. */
  missed = undefined;
  sentToCns = [];
  serial = 0;

  constructor(seed, novate, books) {
    Object.assign(this, diceFor(`economics ${seed}`), { novate, books });
    // Neither month has a holiday.
    [this.firstDate, this.cycle] = seed % 3 === 0 ? ['2021-03-01', 2] : ['2026-03-02', 1];
  }

  static async open(seed) {
    const novate = await Novate.open(':memory:');
    return new World(seed, novate, await novate.books());
  }

  date(day) {
    const days = 7 * Math.floor(day / 5) + (((day % 5) + 5) % 5);
    return new Date(Date.parse(this.firstDate) + days * 86_400_000).toISOString().slice(0, 10);
  }

  /** The first day on or after a date. */
  dayOf(date) {
    let day = -10;
    while (this.date(day) < date) day++;
    return day;
  }

  get cusip() {
    return this.cusips[this.focus];
  }

  /** What one unit of a security's quantity costs at a price. */
  perUnit(security, price) {
    return Number(price) / (this.isBond && security !== CHILD ? 100 : 1);
  }

  /** Gives the outcomes, or undefined if it was refused. Announcements that come in a row share a step. */
  async submit(submission, { inAnyOrder = false } = {}) {
    const after = this.books.position;
    const { refusals } = await this.novate.submit([submission]);
    const outcomes = [];
    for await (const { event } of this.novate.log.events(after, await this.novate.position())) outcomes.push(event);
    await foldTo(this.novate.log, this.books, await this.novate.position());
    // Folding on checks the next seal, so this shows that a snapshot loses nothing.
    if (submission.type === 'CloseDay') this.books = Books.restore(this.books.snapshot(), this.books.position);
    if (refusals.length > 0) {
      if (/Day$|Cycle$/.test(submission.type))
        throw new Error(`${submission.type} on day ${this.today}: ${refusals[0].message}`);
      return undefined;
    }
    if (inAnyOrder && this.steps.at(-1).inAnyOrder) this.steps.at(-1).push(submission);
    else this.steps.push(Object.assign([submission], { inAnyOrder }));
    for (const cusip of this.books.accounts.cusips())
      if (!this.books.reference.security(cusip).cnsEligible)
        this.faults.push(`${submission.type} left a position in ${cusip}, outside CNS`);
    return outcomes;
  }

  note(kind, fact) {
    const noted = { kind, day: this.today, recorded: this.today, money: 0, ...fact };
    // What moves between two days is in the shares of the day before.
    if (kind === 'transfer' && !this.books.day.open) noted.since = this.today;
    noted.beforeOpening = this.today + Number(this.books.day.open !== undefined || noted.isCloseOut === true);
    this.facts.push(noted);
    return noted;
  }

  /** Notes both sides. */
  noteDeal(kind, { buyer, seller, quantity, money = 0, ...rest }) {
    return [
      this.note(kind, { ...rest, member: buyer, quantity, money }),
      this.note(kind, { ...rest, member: seller, quantity: -quantity, money: -money }),
    ];
  }

  forget(facts) {
    this.facts = this.facts.filter((fact) => !facts.includes(fact));
  }

  active() {
    return TRADERS.filter((member) => !this.books.memberships.endOf(member));
  }

  parties() {
    const buyer = this.pick(this.active());
    return { buyer, seller: this.pick(this.active().filter((member) => member !== buyer)) };
  }

  quantity() {
    return this.between(100_000, 900_000) * (this.isBond ? 10 : 1);
  }

  longs(subAccount = 'A') {
    return this.books.accounts
      .positionsIn(this.cusip)
      .filter((each) => each.quantity > 0 && each.subAccount === subAccount && this.active().includes(each.member));
  }

  openItems() {
    const { warehouse } = this.books;
    return warehouse
      .cusips()
      .flatMap((cusip) => warehouse.itemsIn(cusip))
      .filter(({ status }) => status === 'open');
  }

  /** Each member's side of the open items, and of the contracts that are being closed out in cash. */
  contracts() {
    const side = (member, cusip, quantity, moneyCents, since) => ({
      ...{ member, security: this.securityOf.get(cusip), quantity, money: moneyCents / 100, isContract: true },
      since: since === undefined ? Infinity : this.dayOf(since),
    });
    return [
      ...this.openItems().flatMap(({ receiver, deliverer, cusip, quantity, moneyCents, passedBy }) => [
        side(receiver, cusip, quantity, moneyCents, passedBy),
        side(deliverer, cusip, -quantity, -moneyCents, passedBy),
      ]),
      ...this.books.memberships
        .closeOuts()
        .flatMap(({ contracts, contractsDate }) =>
          contracts.map(({ counterparty, cusip, quantity, moneyCents }) =>
            side(counterparty, cusip, -quantity, -moneyCents, `${contractsDate}+`),
          ),
        ),
    ];
  }

  /** What the oracle must be told of a security: who holds it where the house passes nothing on. */
  outside(security) {
    const cusip = this.cusips[security];
    const { cnsEligible, whenIssued } = this.books.reference.security(cusip);
    return {
      inventory: this.books.inventory.holdingsIn(cusip),
      items: this.contracts(),
      positions: cnsEligible && !whenIssued ? undefined : this.books.accounts.positionsIn(cusip),
    };
  }

  /** All that the books say each member has, and its cash once all that is open has been paid for. */
  async inTheBooks() {
    const { accounts, inventory, trades, money, reference } = this.books;
    const holdings = [
      ...reference.cusips.names.flatMap((cusip) =>
        [
          ...accounts.positionsIn(cusip),
          ...inventory.holdingsIn(cusip),
          ...trades.netIn(cusip, (lot) => !lot.joined),
        ].map(({ member, quantity, moneyCents = 0 }) => ({
          member,
          security: this.securityOf.get(cusip),
          quantity,
          money: moneyCents / 100,
        })),
      ),
      ...this.contracts(),
    ];
    const cash = new Map(
      MEMBERS.map((member) => {
        const posted = money.postingsOf(member).reduce((sum, { cents }) => sum + cents, 0);
        return [member, -(posted + money.lastSettlement(member).closingValueCents) / 100];
      }),
    );
    const pay = (member, amount) => cash.has(member) && cash.set(member, cash.get(member) - amount);
    for (const { member, money } of holdings) pay(member, money);
    for await (const { event } of this.novate.log.events(0, this.books.position, ['MoneySettled']))
      for (const { member, totalCents } of event.rows) pay(member, totalCents / 100);
    return { holdings, cash };
  }
}
