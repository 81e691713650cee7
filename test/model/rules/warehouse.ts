import { cents, divide, sorted, worth } from './arithmetic.ts';
import { mark, netted, post, today } from './books.ts';
import { settlementDay, settles } from './calendar.ts';
import { unusable } from './instructions.ts';
import { parameter } from './rulebook.ts';

export const isLive = ({ status }) => status === 'open' || status === 'uncompared';
export const isServiced = (item) => item.status === 'open' && item.marks.size === 0 && !item.unadjusted;
export const partiesOf = (item) => [item.deliverer, item.receiver];

const enter = (house, item) => house.items.push({ ...item, marks: new Map(), pairsOff: new Map(), deliveries: [] });

/** Conversions one after another, as one. */
export const asOne = (conversions) => ({
  newShares: conversions.reduce((product, each) => product * each.newShares, 1),
  oldShares: conversions.reduce((product, each) => product * each.oldShares, 1),
});

function caughtUp({ cusip, quantity, missed = [] }) {
  const { newShares, oldShares } = asOne(missed);
  return {
    cusip: missed.findLast(({ newCusip }) => newCusip)?.newCusip ?? cusip,
    quantity: Math.trunc((quantity * newShares) / oldShares),
    unadjusted: false,
    missed: undefined,
  };
}

function reclaim(house, item, member) {
  const delivery = item?.deliveries.findLast(({ through }) => !house.day || through >= today(house));
  if (!delivery || !partiesOf(item).includes(member) || caughtUp(delivery).quantity === 0) return 'nothing to reclaim';
  if (delivery.by === member) return 'it has asked already';
  if (!delivery.by) {
    delivery.by = member;
    return;
  }
  item.deliveries.splice(item.deliveries.indexOf(delivery), 1);
  if (item.status === 'open') {
    Object.assign(item, caughtUp(item));
    item.quantity += caughtUp(delivery).quantity;
    item.money += delivery.money;
  } else {
    Object.assign(item, delivery.terms, caughtUp(delivery), {
      money: delivery.money,
      status: 'open',
      marks: new Map(),
    });
  }
}

/** An item of the house's own making. */
export function issue(house, security, terms) {
  const id = `OW-${security.cusip}-${String(++security.issued).padStart(7, '0')}`;
  enter(house, { ...terms, id, cusip: security.cusip, status: 'open' });
}

/** Lines both sides up share by share, in the order given. */
export function pairUp(deliverers, receivers) {
  const [giving, taking] = [deliverers, receivers].map((side) =>
    side.map(({ member, quantity }) => ({ member, left: Math.abs(quantity) })),
  );
  const pairs = [];
  for (const deliverer of giving) {
    for (const receiver of taking) {
      const quantity = Math.min(deliverer.left, receiver.left);
      if (quantity > 0) pairs.push({ deliverer: deliverer.member, receiver: receiver.member, quantity });
      deliverer.left -= quantity;
      receiver.left -= quantity;
    }
  }
  return pairs;
}

/** Nets across members into items at the mark. What that changes in a member's money is a cash adjustment. */
export function reissue(house, security, sides, terms, payable) {
  const nets = netted(sides);
  for (const { member, money } of nets) post(house, 'warehouse', member, money, payable);
  for (const pair of pairUp(
    nets.filter(({ quantity }) => quantity < 0),
    nets.filter(({ quantity }) => quantity > 0),
  )) {
    const money = worth(security, pair.quantity, mark(security, house.day.date));
    issue(house, security, { ...pair, ...terms, money });
    post(house, 'warehouse', pair.receiver, -money, payable);
    post(house, 'warehouse', pair.deliverer, money, payable);
  }
}

export function Obligation(house, side) {
  if (side.id.startsWith('OW-')) return "the house's own kind of number";
  if (side.deliverer === side.receiver) return 'one party';
  if (!partiesOf(side).includes(side.submitter)) return 'not a party';
  if (!settles(side.settlementDate)) return 'not a settlement day';
  const money = cents(side.money);
  const tolerance = cents(parameter(house, 'warehouse.moneyTolerance', today(house)));
  const gap = (item) => (item.money > money ? item.money - money : money - item.money);
  const matching = house.items.filter(
    (item) =>
      item.status === 'uncompared' &&
      item.submitter !== side.submitter &&
      ['deliverer', 'receiver', 'cusip', 'quantity', 'settlementDate'].every((term) => item[term] === side[term]) &&
      !item.unadjusted &&
      (house.revision === 1 || !item.excludeFromCns === !side.excludeFromCns) &&
      gap(item) <= tolerance,
  );
  const [advisory] = sorted(matching, (item) => [gap(item), item.money]);
  if (!advisory) enter(house, { ...side, money, status: 'uncompared', source: 'ex-clearing' });
  else Object.assign(advisory, { status: 'open', excludeFromCns: advisory.excludeFromCns || side.excludeFromCns });
}

const onItem = (rule) => (house, submission) => {
  const item = house.items.find((each) => each.id === submission.obligation && isLive(each));
  if (!item) return 'no such live item';
  const reason = partiesOf(item).includes(submission.member) ? rule(item, submission, house) : 'not a party';
  const isFree = item.status === 'open' && item.marks.size === 0;
  if (!reason && item.missed && isFree && caughtUp(item).quantity > 0) Object.assign(item, caughtUp(item));
  return reason;
};

export const AdvisoryResponse = onItem((item, { member, response }) => {
  if (item.status !== 'uncompared' || member === item.submitter) return 'not an advisory to this member';
  item.status = response === 'affirm' ? 'open' : 'dk';
});

export const ObligationDelivery = onItem((item, delivery, house) => {
  if (item.status !== 'open') return 'not open';
  const { quantity = item.quantity } = delivery;
  const money = delivery.money ? cents(delivery.money) : divide(item.money * BigInt(quantity), BigInt(item.quantity));
  if (quantity > item.quantity || money > item.money) return 'more than remains';
  if (house.revision > 1) {
    const { settlementDate, excludeFromCns, excludeFromRecaps } = item;
    item.deliveries.push({
      cusip: item.cusip,
      quantity,
      money: quantity === item.quantity ? item.money : money,
      missed: [...(item.missed ?? [])],
      through: settlementDay(house.day ? today(house) : settlementDate, 2),
      terms: { settlementDate, excludeFromCns, excludeFromRecaps, pairsOff: new Map(item.pairsOff) },
    });
  }
  item.quantity -= quantity;
  item.money -= money;
  for (const [party, marked] of item.marks) if (marked === 'deliver') item.marks.delete(party);
  if (item.quantity === 0) item.status = 'settled';
});

export const WarehouseInstruction = (house, submission) =>
  submission.instruction === 'reclaim'
    ? reclaim(
        house,
        house.items.find(({ id }) => id === submission.obligation),
        submission.member,
      )
    : instruct(house, submission);

const instruct = onItem((item, { member, instruction }) => {
  if (item.status === 'uncompared') {
    if (instruction !== 'cancel' || member !== item.submitter) return 'not open';
    item.status = 'cancelled';
  } else if (instruction === 'exclude-from-cns') {
    item.excludeFromCns = true;
  } else if (instruction === 'exclude-from-recaps') {
    item.excludeFromRecaps = true;
  } else if (instruction === 'withdraw') {
    if (!item.marks.delete(member)) return 'no mark to withdraw';
  } else {
    item.marks.set(member, instruction);
    const agreed = partiesOf(item).every((party) => item.marks.get(party) === instruction);
    if (agreed && instruction !== 'deliver') item.status = instruction === 'close' ? 'closed' : 'cancelled';
  }
});

const designateItem = onItem((item, { member, eligible }) => {
  if (item.status !== 'open') return 'not open';
  item.pairsOff.set(member, eligible);
});

export function PairOffDesignation(house, designation) {
  if (designation.obligation) return designateItem(house, designation);
  house.pairingAccounts.set(designation.member, designation.eligible);
}

export function RecapsDay(house, { date }) {
  if (unusable(house, date)) return 'not for that date';
  house.recapsDays.push(date);
}

export function PairOffSuspension(house, { date }) {
  if (unusable(house, date)) return 'not for that date';
  house.suspensions.push(date);
}
