import { listed } from '../rules/books.ts';
import { settlementDay } from '../rules/calendar.ts';
import { SPARE_CUSIPS } from './market.ts';

const level = (m) => m.pick(['high', 'high', 'normal', 'none', 64, 66, 70]);
const subAccount = (m) => m.maybe(0.4, { subAccount: m.pick([...'ACCCEEGD']) });

/** By type: how often it is drawn, and how its fields are made from a market. */
export const CNS_BUSINESS = {
  Trade: [
    22,
    (m) => {
      const [buyer, cusip, tradeDate] = [m.member(), m.cusip(), m.date(-4, 1)];
      return {
        tradeId: m.chance(0.1) ? 'T0' : m.id('T'),
        tradeDate,
        cusip,
        buyer,
        seller: m.other(buyer),
        quantity: m.quantity(),
        price: m.price(cusip),
        ...m.maybe(0.25, { settlementDate: m.date(-1, 2) }),
        ...m.maybe(0.1, { money: `${m.between(0, 4000)}.37` }),
        ...m.maybe(0.05, { special: true }),
      };
    },
  ],
  ClosingPrice: [
    5,
    (m) => {
      const cusip = m.cusip();
      return { cusip, date: m.chance(0.02) ? '2001-12-31' : m.date(-2, 1), price: m.price(cusip) };
    },
  ],
  DepositoryMovement: [
    12,
    (m) => ({
      member: m.member(),
      cusip: m.cusip(),
      quantity: m.chance(0.35) ? -m.quantity() : m.between(1, 200),
      ...m.maybe(0.4, { qualified: true }),
    }),
  ],
  Exemption: [
    4,
    (m) => ({
      member: m.member(),
      level: m.pick([0, 1, 2, 2]),
      ...m.maybe(0.6, { cusip: m.cusip() }),
      ...m.maybe(0.5, { quantity: m.quantity() }),
      ...m.maybe(0.5, { date: m.date(0, 1) }),
    }),
  ],
  StandingPriorityRequest: [2, (m) => ({ member: m.member(), cycle: m.cycle(), level: level(m), ...subAccount(m) })],
  PriorityOverride: [
    3,
    (m) => ({
      member: m.member(),
      cusip: m.cusip(),
      date: m.date(0, 1),
      cycle: m.cycle(),
      level: level(m),
      ...subAccount(m),
    }),
  ],
  IndexReceiptDesignation: [
    2,
    (m) => {
      const { member, cusip } = m.long('A');
      return { member, cusip, date: m.date(0, 1), quantity: m.between(0, 200) };
    },
  ],
  AcatsTransfer: [
    2,
    (m) => {
      const deliverer = m.member();
      return { deliverer, receiver: m.other(deliverer), cusip: m.cusip(), quantity: m.quantity() };
    },
  ],
  LongFreeTransfer: [
    4,
    (m) => {
      const { member, cusip, subAccount: from, quantity } = m.long(m.pick(['ACE', 'CE', 'A']));
      return { member, cusip, quantity: m.partOf(quantity), from, to: m.chance(0.05) ? 'C' : from === 'E' ? 'A' : 'E' };
    },
  ],
  BuyInNotice: [
    6,
    (m) => {
      const long = m.long('AC');
      return { id: m.id('N'), ...long, quantity: m.partOf(long.quantity), ...m.maybe(0.3, { retransmittal: true }) };
    },
  ],
  BuyInExecution: [
    1,
    (m) => {
      const notices = listed(m.house).flatMap((security) => security.notices);
      const expiring = notices.filter(({ expires }) => expires === m.now());
      const notice = m.pick(expiring.length > 0 ? expiring : notices);
      const { cusip } = listed(m.house).find((security) => security.notices.includes(notice)) ?? {};
      return {
        notice: notice?.id ?? 'N0',
        quantity: m.partOf(notice?.quantity ?? 1),
        price: m.chance(0.1) ? '0.51' : m.price(cusip),
      };
    },
  ],
  BorrowAvailability: [
    8,
    (m) => ({
      member: m.member(),
      cusip: m.cusip(),
      date: m.date(0, 1),
      cycle: m.cycle(),
      quantity: m.between(0, 200),
    }),
  ],
  LenderStatistics: [
    1,
    (m) => ({ member: m.member(), averageLoans: `${m.between(0, 9)}000.00`, averageFees: `${m.between(1, 90)}.50` }),
  ],
  VoluntaryOffer: [
    0.6,
    (m) => ({
      cusip: m.cusip(),
      expiration: m.date(-1, 1),
      protectDays: m.between(0, 3),
      ...m.maybe(0.7, { price: '12.345' }),
    }),
  ],
  OfferResult: [
    0.8,
    (m) => ({
      cusip: listed(m.house).find(({ offer }) => offer?.frozen)?.cusip ?? m.cusip(),
      acceptedPercent: m.pick(['100', '0', '37', '80']),
    }),
  ],
  ReorganizationElection: [
    2,
    (m) => {
      const { member, cusip, quantity } = m.long('A', (security) => security.offer);
      return { member, cusip, quantity: m.partOf(quantity), ...m.maybe(0.4, { subAccount: 'H' }) };
    },
  ],
  CashDividend: [
    1,
    (m) => {
      const recordDate = m.date(0, 2);
      return {
        cusip: m.cusip(),
        recordDate,
        payableDate: m.chance(0.2) ? m.date(0, 2) : settlementDay(recordDate, m.between(0, 5)),
        ...m.maybe(0.3, { exDate: m.date(-1, 1) }),
        rate: m.pick(['0.25', '0.1375', '1.003333']),
      };
    },
  ],
  StockSplit: [
    0.6,
    (m) => {
      const [newShares, oldShares] = m.pick([
        [2, 1],
        [3, 2],
        [2, 3],
        [1, 7],
        [21, 20],
        [1, 150],
      ]);
      return { cusip: m.cusip(), effective: m.date(0, 2), newShares, oldShares };
    },
  ],
  CusipChange: [
    0.4,
    (m) => ({ cusip: m.cusip(), effective: m.date(0, 2), newCusip: m.chance(0.25) ? m.cusip() : m.pick(SPARE_CUSIPS) }),
  ],
  Security: [
    0.8,
    (m) => {
      const cusip = m.chance(0.1) ? m.pick(SPARE_CUSIPS) : m.pick(listed(m.house)).cusip;
      return {
        cusip,
        class: m.house.securities.get(cusip)?.class ?? m.pick(['equity', 'mutual-fund']),
        cnsEligible: m.chance(0.55),
        ...m.maybe(0.15, { [m.pick(['whenIssued', 'syndicate'])]: true }),
      };
    },
  ],
  Member: [
    0.7,
    (m) => ({
      member: m.pick([...m.house.members.keys()]),
      name: 'Amended',
      ...m.maybe(0.4, { idNetAgency: true }),
      ...m.maybe(0.5, { affiliatedIssuers: [m.cusip().slice(0, 6)] }),
    }),
  ],
  RulebookAmendment: [
    1,
    (m) => ({
      effective: m.date(0, 2),
      set: m.pick([
        { 'fees.shortCover': '0.35', 'fees.longAllocation': '0.07' },
        { 'fees.longAllocation': '1.10' },
        { 'warehouse.moneyTolerance': '1.00' },
        { 'priority.codes': [64, 66, 68, 70] },
        { 'pairOff.inForce': true },
        { 'stockBorrow.inForce': m.chance(0.7) },
        { settlementCycle: m.between(1, 3) },
        { 'no.suchParameter': 1 },
      ]),
    }),
  ],
};
