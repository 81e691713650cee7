import { dollars } from '../rules/arithmetic.ts';
import { partiesOf } from '../rules/warehouse.ts';
import { MEMBERS } from './market.ts';

/** Mostly an item of that status and a party to it. */
function about(m, status, where = (_item) => true) {
  const fitting = m.house.items.filter((item) => item.status === status && where(item));
  const item = m.pick(fitting.length > 0 && m.chance(0.9) ? fitting : m.house.items);
  if (!item) return { member: m.member(), obligation: 'X0' };
  return { member: m.chance(0.05) ? m.member() : m.pick(partiesOf(item)), obligation: item.id };
}

/** Few parties, quantities, amounts and dates, so that every pass of Pair Off finds work. */
function firstSide(m) {
  const deliverer = m.chance(0.8) ? m.pick(MEMBERS.slice(0, 2)) : m.member();
  const receiver = m.chance(0.8) ? MEMBERS.find((each) => each !== deliverer) : m.other(deliverer);
  return {
    id: m.chance(0.01) ? 'OW-90000A108-0000900' : m.id('X'),
    submitter: m.chance(0.03) ? m.member() : m.pick([deliverer, receiver]),
    deliverer,
    receiver,
    cusip: m.cusip(),
    quantity: m.pick([100, 100, 200, 35, 301]),
    money: m.pick(['1000.00', '1000.00', '1200.01', '2500.00', '350.35', '0.00']),
    settlementDate: m.date(-2, 2),
    ...m.maybe(0.6, { excludeFromCns: true }),
  };
}

function secondSide(m, item) {
  const { deliverer, receiver, cusip, quantity, settlementDate } = item;
  const submitter = item.submitter === deliverer ? receiver : deliverer;
  const money = dollars(item.money + m.pick([0n, 0n, 0n, 0n, 100n, 101n]));
  return {
    id: m.id('X'),
    submitter,
    deliverer,
    receiver,
    cusip,
    quantity,
    money,
    settlementDate,
    excludeFromCns: m.chance(0.15) !== Boolean(item.excludeFromCns),
  };
}

/** Compared items both ways between two members, kept out of CNS, which leave Pair Off a choice of opposites. */
export function* twoWayBusiness(m) {
  const [cusip, dates] = [m.cusip(), [m.date(-1, 0), m.date(1, 2)]];
  for (let left = m.between(3, 7); left > 0; left--) {
    const [deliverer, receiver] = m.chance(0.5) ? MEMBERS : [MEMBERS[1], MEMBERS[0]];
    const terms = {
      quantity: m.pick([100, 100, 250]),
      money: m.pick(['1000.00', '1200.01']),
      settlementDate: m.pick(dates),
    };
    const id = m.id('X');
    yield { type: 'Obligation', id, submitter: deliverer, deliverer, receiver, cusip, ...terms, excludeFromCns: true };
    yield { type: 'AdvisoryResponse', member: receiver, obligation: id, response: 'affirm' };
  }
}

/** Mostly both parties reclaim a delivery, which may be too old by now. */
export function* reclaims(m) {
  const item = m.pick(m.house.items.filter(({ deliveries }) => deliveries.length > 0).slice(-3));
  for (const member of item ? [...partiesOf(item), m.member()].filter(() => m.chance(0.8)) : [])
    yield { type: 'WarehouseInstruction', member, obligation: item.id, instruction: 'reclaim' };
}

export const WAREHOUSE_BUSINESS = {
  Obligation: [
    12,
    (m) => {
      const advisory = m.pick(m.house.items.filter(({ status }) => status === 'uncompared'));
      return advisory && m.chance(0.35) ? secondSide(m, advisory) : firstSide(m);
    },
  ],
  AdvisoryResponse: [5, (m) => ({ ...about(m, 'uncompared'), response: m.chance(0.85) ? 'affirm' : 'dk' })],
  ObligationDelivery: [
    1.5,
    (m) => ({
      ...about(m, 'open'),
      ...m.maybe(0.7, { quantity: m.between(1, 120) }),
      ...m.maybe(0.3, { money: `${m.between(0, 1300)}.00` }),
    }),
  ],
  WarehouseInstruction: [
    3,
    (m) => {
      const marked = m.chance(0.5);
      return {
        ...about(m, m.chance(0.15) ? 'uncompared' : 'open', (item) => !marked || item.marks.size > 0),
        instruction: m.pick([
          'deliver',
          'close',
          'close',
          'cancel',
          'cancel',
          'withdraw',
          'withdraw',
          'exclude-from-cns',
          'exclude-from-recaps',
        ]),
      };
    },
  ],
  PairOffDesignation: [
    2,
    (m) => ({ ...(m.chance(0.6) ? about(m, 'open') : { member: m.member() }), eligible: m.chance(0.75) }),
  ],
  RecapsDay: [0.7, (m) => ({ date: m.date(0, 2) })],
  PairOffSuspension: [0.3, (m) => ({ date: m.date(0, 2) })],
};
