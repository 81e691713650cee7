import { expect, test } from '@jest/globals';
import { ABC, deposit, wholeDay, XYZ } from '../support/house.ts';
import { exempt, houseWith, MON, received, TUE, trade } from './scenes.ts';

const qualified = (quantity) => deposit('0202', quantity, { qualified: true });
const held = deposit('0202', 500);

test.each([
  { what: 'no inventory', steps: [], delivers: 0 },
  { what: 'too little inventory', steps: [deposit('0202', 30)], delivers: 30 },
  { what: 'no exemption', steps: [held], delivers: 100 },
  { what: 'Level 1', steps: [held, qualified(40), exempt('0202', 1)], delivers: 0 },
  { what: 'Level 1 for 70', steps: [held, exempt('0202', 1, { quantity: 70 })], delivers: 30 },
  { what: 'Level 2', steps: [held, exempt('0202', 2)], delivers: 0 },
  { what: 'Level 2 and 40 qualified', steps: [held, qualified(40), exempt('0202', 2)], delivers: 40 },
  {
    what: 'Level 2 for 70 and 40 qualified',
    steps: [held, qualified(40), exempt('0202', 2, { quantity: 70 })],
    delivers: 70,
  },
  { what: 'a lifted exemption', steps: [held, exempt('0202', 1), exempt('0202', 0)], delivers: 100 },
  { what: 'one for another security', steps: [held, exempt('0202', 1, { cusip: ABC })], delivers: 100 },
  { what: 'one for another date', steps: [held, exempt('0202', 1, { date: TUE })], delivers: 100 },
  { what: "another member's", steps: [held, exempt('0303', 1, { cusip: XYZ })], delivers: 100 },
  {
    what: 'a dated one over a standing one',
    steps: [held, exempt('0202', 1, { date: MON, quantity: 10 }), exempt('0202', 1)],
    delivers: 90,
  },
  {
    what: "the date's over the security's standing one",
    steps: [held, exempt('0202', 1, { cusip: XYZ, quantity: 20 }), exempt('0202', 1, { date: MON, quantity: 70 })],
    delivers: 30,
  },
])('a short of 100 with $what delivers $delivers', async ({ steps, delivers }) => {
  const house = await houseWith(trade(MON, '0101', '0202', 100), steps, wholeDay(MON));
  expect((await received(house))['0101'] ?? 0).toBe(delivers);
});

test.each([
  { what: 'a standing exemption lasts', steps: [held, exempt('0202', 1)], tuesday: {} },
  { what: 'a dated one does not', steps: [held, exempt('0202', 1, { date: MON })], tuesday: { '0101': 100 } },
  {
    what: "yesterday's qualified deposit is existing inventory",
    steps: [qualified(100), exempt('0202', 2), exempt('0202', 1, { date: MON })],
    tuesday: {},
  },
])('$what', async ({ steps, tuesday }) => {
  const house = await houseWith(trade(MON, '0101', '0202', 100), steps, wholeDay(MON), wholeDay(TUE));
  expect(await received(house)).toEqual(tuesday);
});
