import * as z from 'zod';
import { count, name, outcome, rowsOf } from '../define.ts';
import * as v from '../values.ts';

export const CeasedToAct = outcome('CeasedToAct', "From `date` the house settles in the member's place.", {
  member: name,
  date: v.date,
});

export const CloseOutAccountOpened = outcome(
  'CloseOutAccountOpened',
  'This account stands for the market in close-outs. It is no member, and bears no margin and no loss.',
  { member: name },
);

export const TradesBooked = outcome('TradesBooked', 'The house booked trades of its own making, in a default.', {
  reason: z.enum(['close-out', 'not-guaranteed', 'not-yet-made', 'outside-cns']),
  rows: rowsOf({
    tradeDate: name,
    settlementDate: name,
    cusip: name,
    buyer: name,
    seller: name,
    quantity: count,
    moneyCents: count,
    /** Whether it joined the open day at once. */
    joined: z.boolean().optional(),
  }),
});

export const ContractsHeld = outcome(
  'ContractsHeld',
  "What is left of a defaulter's guaranteed contracts outside CNS, which are closed out in cash. Buys are positive.",
  {
    member: name,
    /** The day in whose shares they stand. */
    date: v.date,
    rows: rowsOf({ cusip: name, counterparty: name, quantity: count, moneyCents: count }),
  },
);

export const TrancheClosedOut = outcome(
  'TrancheClosedOut',
  "What the house sold for a defaulter at a day's closes, or bought if negative.",
  {
    member: name,
    tradeDate: v.date,
    rows: rowsOf({
      cusip: name,
      quantity: count,
      priceMicros: count,
      proceedsCents: count,
      /** Set where the price is not that day's close. */
      stale: z.boolean().optional(),
      /** The member whose contract outside CNS this closed out in cash. */
      counterparty: name.optional(),
    }),
  },
);
