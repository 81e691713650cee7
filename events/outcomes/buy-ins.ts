import * as z from 'zod';
import { count, name, outcome, rowsOf } from '../define.ts';
import * as v from '../values.ts';

const about = { notice: name, member: name, cusip: name };

export const BuyInNoticed = outcome('BuyInNoticed', 'A Buy-In Notice is open.', {
  ...about,
  subAccount: v.anySubAccount,
  quantity: count,
  retransmittal: v.flag,
  filed: v.date,
  expires: v.date,
});

export const BuyInLiabilityAssigned = outcome('BuyInLiabilityAssigned', 'These shorts answer for the notice.', {
  notice: name,
  cusip: name,
  /** Set where the rows stand in place of those assigned before. */
  restated: z.literal(true).optional(),
  rows: rowsOf({ member: name, quantity: count }),
});

export const BuyInReduced = outcome('BuyInReduced', 'The long fell below the notice, which shrank by this much.', {
  ...about,
  quantity: count,
});

export const BuyInExecuted = outcome('BuyInExecuted', 'Shares were bought in against the shorts in the rows.', {
  notice: name,
  cusip: name,
  price: v.price,
  rows: rowsOf({ member: name, quantity: count }),
});

export const BuyInExited = outcome(
  'BuyInExited',
  'This much of a municipal bond left CNS, to be closed out directly.',
  {
    ...about,
    quantity: count,
  },
);

export const BuyInLapsed = outcome('BuyInLapsed', 'The notice ended with this much unfilled.', {
  ...about,
  quantity: count,
});
