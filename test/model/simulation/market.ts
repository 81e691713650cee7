import { isBond } from '../rules/arithmetic.ts';
import { listed, today } from '../rules/books.ts';
import { addDays, settlementDay } from '../rules/calendar.ts';

export const MEMBERS = ['0101', '0202', '0303', '0404', '0505'];

export const SECURITIES = [
  { cusip: '90000A108' },
  { cusip: '90000B106' },
  { cusip: '90000C104', class: 'corporate-bond' },
  { cusip: '90000D102', class: 'municipal-bond' },
  { cusip: '90000E100', cnsEligible: false },
];

export const SPARE_CUSIPS = ['90000F107', '90000G105', '90000H103'];

/** Picks the fields of submissions. Most make sense on the model's books, and a few of each kind do not. */
export function marketOf(house, dice, firstDay) {
  const { between, chance, pick } = dice;
  let serial = 0;
  const now = () => (house.day ? today(house) : firstDay);
  const member = () => (chance(0.01) ? '0909' : pick(MEMBERS));

  function cusip() {
    if (chance(0.01)) return '90000K106';
    // Half of all business is in one security, so that longs compete.
    let security = chance(0.45) ? house.securities.get(SECURITIES[0].cusip) : pick(listed(house));
    while (security.successor && chance(0.93)) security = house.securities.get(security.successor);
    return security.cusip;
  }

  return {
    ...dice,
    house,
    firstDay,
    now,
    member,
    cusip,
    id: (prefix) => `${prefix}${++serial}`,
    other: (party) => (chance(0.02) ? party : pick(MEMBERS.filter((each) => each !== party))),
    cycle: () => pick(['night', 'day', 'both']),
    quantity: () => (chance(0.6) ? 100 * between(1, 4) : between(1, 450)),
    /** Often all of it, and now and then one too many. */
    partOf: (whole) => (chance(0.06) ? whole + 1 : chance(0.3) ? whole : between(1, whole)),
    /** So many settlement days from now, or rarely any day of the calendar nearby. */
    date: (from, to) => (chance(0.05) ? addDays(now(), between(-4, 4)) : settlementDay(now(), between(from, to))),
    price(of) {
      const security = house.securities.get(of);
      const whole = security && isBond(security) ? between(97, 102) : between(9, 12);
      return `${whole}.${pick(['00', '50', '125', '005', '3333', String(between(100_000, 999_999))])}`;
    },
    /** A long on the books, or else one that is not there. */
    long(subAccounts, where = (_security) => true) {
      const all = listed(house)
        .filter(where)
        .flatMap((security) =>
          security.positions
            .filter(({ quantity, subAccount }) => quantity > 0 && subAccounts.includes(subAccount))
            .map(({ member, subAccount, quantity }) => ({ member, cusip: security.cusip, subAccount, quantity })),
        );
      return all.length > 0 && chance(0.95)
        ? pick(all)
        : { member: member(), cusip: cusip(), subAccount: pick([...'ACDEG']), quantity: 50 };
    },
  };
}
