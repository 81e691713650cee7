import { expect, test } from '@jest/globals';
import { discreet } from '../../src/feed/member-view.ts';
import { House } from '../support/house.ts';

test("a refusal about another member's item is hidden whatever its words are", async () => {
  const { novate } = await House.open();
  const [{ position }] = (await novate.submit([{ type: 'ObligationDelivery', member: '0101', obligation: 'X1' }]))
    .refusals;
  for (const code of ['not-a-party', 'unknown-obligation'])
    expect(await discreet(novate.log, position, { code, message: 'X1 is between 0202 and 0303' })).toEqual({
      code: 'unknown-obligation',
      message: 'you are party to no live item X1',
    });
});
