import { micros, shares, worth } from './arithmetic.ts';
import { held, isOpen, journal, listed, mark, oldestShorts, post, shorts } from './books.ts';
import { settlementDay } from './calendar.ts';
import { issue } from './warehouse.ts';

const isMunicipal = (security) => security.class === 'municipal-bond';

const against = (security, member, subAccount) =>
  security.notices.filter((each) => each.member === member && each.subAccount === subAccount);

export function BuyInNotice(house, { id, member, quantity, subAccount = 'A', retransmittal }, security) {
  if (!isOpen(house)) return 'no day is open';
  if (!'AC'.includes(subAccount)) return 'neither A nor C';
  if (house.revision === 1 && (isMunicipal(security) || security.offer)) return 'no notices in it';
  if (house.day.date > security.offer?.expiration && house.day.date <= security.offer.protectEnd)
    return 'in the protect period';
  if (quantity > held(security, member, subAccount) - shares(against(security, member, subAccount)))
    return 'not that long';
  const filed = house.day.date;
  const expires = settlementDay(filed, retransmittal ? 1 : 2);
  security.notices.push({
    id,
    member,
    subAccount,
    quantity,
    filed,
    expires,
    order: ++house.announcements,
    retransmittal,
    liable: new Map(),
  });
  if (house.revision > 1 && retransmittal && !isMunicipal(security)) tell(house, security, [security.notices.at(-1)]);
}

/** All the notices that have been passed on share one list of liable members. */
function tell(house, security, fresh) {
  const notices = security.notices.filter((each) => each.liable.size > 0 || fresh.includes(each));
  const liable = new Map();
  const raise = (member, quantity) => liable.set(member, Math.max(quantity, liable.get(member) ?? 0));
  for (const notice of notices) for (const [member, quantity] of notice.liable) raise(member, quantity);
  const queue = oldestShorts(house, security);
  for (const age of new Set(queue.map((short) => short.age))) {
    if ([...liable.values()].reduce((a, b) => a + b, 0) >= shares(notices)) break;
    for (const short of queue) if (short.age === age) raise(short.member, Math.min(-short.quantity, shares(notices)));
  }
  for (const notice of notices) notice.liable = new Map(liable);
}

export function exitMunicipalNotices(house, security) {
  if (!isMunicipal(security)) return;
  const { date } = house.day;
  for (const notice of security.notices.splice(0)) {
    let left = notice.quantity;
    for (const short of oldestShorts(house, security)) {
      const quantity = Math.min(left, -short.quantity);
      if (quantity === 0) break;
      left -= quantity;
      journal(security, short.member, 'A', quantity);
      journal(security, notice.member, notice.subAccount, -quantity);
      if (short.member === notice.member) continue;
      const money = worth(security, quantity, mark(security, date));
      const parties = { deliverer: short.member, receiver: notice.member };
      issue(house, security, {
        ...parties,
        quantity,
        money,
        settlementDate: date,
        source: 'cns-exit',
        excludeFromCns: true,
      });
      post(house, 'cns', notice.member, -money);
      post(house, 'cns', short.member, money);
    }
  }
}

export function shrinkNotices(security) {
  for (const notice of security.notices.toReversed()) {
    const { member, subAccount } = notice;
    const excess = shares(against(security, member, subAccount)) - held(security, member, subAccount);
    notice.quantity -= Math.max(0, Math.min(excess, notice.quantity));
  }
  security.notices = security.notices.filter(({ quantity }) => quantity > 0);
}

export function assignLiability(house, security) {
  if (house.revision > 1) {
    const fresh = security.notices.filter(({ filed, liable }) => filed < house.day.date && liable.size === 0);
    return fresh.length > 0 ? tell(house, security, fresh) : undefined;
  }
  for (const notice of security.notices) {
    if (settlementDay(notice.filed, 1) !== house.day.date) continue;
    for (const short of oldestShorts(house, security)) {
      const coveredByOlder = -shares(shorts(security).filter(({ age }) => age > short.age));
      if (coveredByOlder < notice.quantity) notice.liable.set(short.member, Math.min(-short.quantity, notice.quantity));
    }
  }
}

export function relieve(security, member, delivered) {
  for (const { liable } of security.notices) {
    if (liable.has(member)) liable.set(member, Math.max(0, liable.get(member) - delivered));
  }
}

export function BuyInExecution(house, { notice: id, quantity, price }) {
  const security = listed(house).find(({ notices }) => notices.some((each) => each.id === id));
  if (!security) return 'no such notice';
  const notice = security.notices.find((each) => each.id === id);
  if (notice.expires !== house.day.date || house.day.phase !== 'day') return 'not after a day cycle of its expiry day';
  if (quantity > notice.quantity) return 'more than is unfilled';

  const isOld = house.revision === 1;
  const boughtIn = isOld
    ? oldestShorts(house, security).map(({ member, quantity: short }) => ({ member, short: -short, quantity: 0 }))
    : [...new Set([...oldestShorts(house, security).map(({ member }) => member), ...notice.liable.keys()])].map(
        (member) => ({ member, short: Infinity, quantity: 0 }),
      );
  for (const limitOf of [(member) => notice.liable.get(member) ?? 0, () => (isOld ? Infinity : 0)]) {
    for (const each of boughtIn) {
      each.quantity += Math.min(quantity - shares(boughtIn), each.short - each.quantity, limitOf(each.member));
    }
  }
  if (shares(boughtIn) < quantity) return 'more than the liable members owe';
  const [paid, marked] = [micros(price), mark(security, house.day.date)];
  if (!isOld && (paid > 10n * marked || 10n * paid < marked)) return 'too far from the mark';
  for (const { member, quantity: part } of boughtIn) {
    journal(security, member, 'A', part);
    relieve(isOld ? { notices: [notice] } : security, member, part);
    post(house, 'cns', member, worth(security, part, micros(price)));
  }
  post(house, 'cns', notice.member, -worth(security, quantity, micros(price)));
  journal(security, notice.member, notice.subAccount, -quantity);
  notice.quantity -= quantity;
}
