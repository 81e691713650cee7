import { draw, micros, shares, sorted, worth } from './arithmetic.ts';
import { held, isOpen, journal, listed, post, shorts } from './books.ts';
import { settlementDay } from './calendar.ts';

const against = (security, member, subAccount) =>
  security.notices.filter((each) => each.member === member && each.subAccount === subAccount);

export function BuyInNotice(house, { id, member, quantity, subAccount = 'A', retransmittal }, security) {
  if (!isOpen(house)) return 'no day is open';
  if (!'AC'.includes(subAccount)) return 'neither A nor C';
  if (security.class === 'municipal-bond') return 'a municipal bond';
  if (security.offer) return 'under an offer';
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
    liable: new Map(),
  });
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
  for (const notice of security.notices) {
    if (settlementDay(notice.filed, 1) !== house.day.date) continue;
    for (const short of shorts(security)) {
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

  const oldestFirst = sorted(shorts(security), ({ age, member }) => [
    -age,
    draw(house.day, 'allocation', security.cusip, member),
  ]);
  const boughtIn = oldestFirst.map(({ member, quantity: short }) => ({ member, short: -short, quantity: 0 }));
  for (const limitOf of [(member) => notice.liable.get(member) ?? 0, () => Infinity]) {
    for (const each of boughtIn) {
      each.quantity += Math.min(quantity - shares(boughtIn), each.short - each.quantity, limitOf(each.member));
    }
  }
  for (const { member, quantity: part } of boughtIn) {
    journal(security, member, 'A', part);
    if (notice.liable.has(member)) notice.liable.set(member, Math.max(0, notice.liable.get(member) - part));
    post(house, 'cns', member, worth(security, part, micros(price)));
  }
  post(house, 'cns', notice.member, -worth(security, quantity, micros(price)));
  journal(security, notice.member, notice.subAccount, -quantity);
  notice.quantity -= quantity;
}
