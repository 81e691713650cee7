import { addDays } from '../../events/dates.ts';
import { Calendar } from '../../src/rules/calendar/calendar.ts';
import { builtInCalendar } from '../../src/rules/calendar/holidays.ts';
import { inventedCusip } from '../../src/simulation/listings.ts';
import { Random } from '../../src/simulation/random.ts';
import { close, House } from '../support/house.ts';

const calendar = new Calendar(builtInCalendar());

/** So many trading days, ending on the date. */
export function tradingDays(last, count) {
  const days = [];
  for (let date = last; days.length < count; date = addDays(date, -1))
    if (calendar.isTradingDay(date)) days.unshift(date);
  return days;
}

export function randomWalk(seed, count, volatility = () => 0.015) {
  const [own, market] = [new Random(seed), new Random('market')];
  let price = 60;
  return Array.from({ length: count }, (_, day) => {
    price *= 1 + volatility(day) * (0.7 * market.normal() + 0.7 * own.normal());
    return Math.round(price * 100) / 100;
  });
}

/** 0101 has traded these positions with 0202 on the date, at the last close, and they are not yet due. */
export async function houseHolding(date, positions) {
  const house = await House.open();
  for (const [index, { quantity, closes, etp, price, ...details }] of positions.entries()) {
    const cusip = inventedCusip(index);
    const days = tradingDays(date, closes.length);
    const parties = quantity > 0 ? ['0101', '0202'] : ['0202', '0101'];
    await house.given(
      { type: 'Security', cusip, ...(etp && { class: 'etp' }), ...details },
      closes.flatMap((each, day) => (each === null ? [] : close(days[day], String(each), cusip))),
      house.trade(date, ...parties, Math.abs(quantity), {
        cusip,
        settlementDate: undefined,
        price: price ?? String(closes.findLast(Boolean)),
      }),
    );
  }
  return house;
}

export const fundOf = async (house, options = {}) =>
  (await house.rows('clearing-fund', { member: '0101', ...options }))[0];
export const cents = (amount) => Math.round(Number(amount) * 100);
