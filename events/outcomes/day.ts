import * as z from 'zod';
import { count, name, outcome, rowsOf } from '../define.ts';
import * as v from '../values.ts';

export const DayOpened = outcome('DayOpened', 'A settlement day opened, and the trades due by then fell due.', {
  date: v.date,
  seed: name,
  /** The when-issued securities, whose trades stay pending. */
  held: z.array(name).optional(),
});

export const CycleCompleted = outcome('CycleCompleted', 'A cycle ended.', { cycle: v.cycle });

export const moneyLine = z.enum(['dividends', 'miscellaneous', 'warehouse', 'fees']);
export type MoneyLine = z.infer<typeof moneyLine>;

export const MoneyPosted = outcome(
  'MoneyPosted',
  'Amounts for the first money settlement on or after `payable`, or else the next one. Positive: the member pays.',
  {
    line: moneyLine,
    reason: name,
    cusip: name.optional(),
    payable: v.date.optional(),
    rounding: v.money.optional(),
    rows: rowsOf({ member: name, amountCents: count }),
  },
);

export const MoneySettled = outcome('MoneySettled', "Each member's money settlement. Positive: the member pays.", {
  date: v.date,
  /** The house's rounding account for the day. */
  rounding: v.money,
  /** What rounding added to the value of all positions, which the next day's account starts from. */
  positionRounding: v.money,
  rows: rowsOf({
    member: name,
    openingValueCents: count,
    contractsCents: count,
    dividendsCents: count,
    miscellaneousCents: count,
    closingValueCents: count,
    cnsCents: count,
    warehouseCents: count,
    feesCents: count,
    totalCents: count,
    segregatedCents: count,
  }),
});

export const FailsCounted = outcome(
  'FailsCounted',
  'The securities in which 10,000 shares or more fail at this close.',
  {
    date: v.date,
    rows: rowsOf({ cusip: name, quantity: count }),
  },
);

export const DayClosed = outcome('DayClosed', 'The day closed with these totals, each counted on one side.', {
  date: v.date,
  trades: count,
  grossValue: v.money,
  netValue: v.money,
  settledValue: v.money,
  borrowedValue: v.money,
  failValue: v.money,
  /** All members' required deposits. */
  fundRequired: v.money,
});

export const DaySealed = outcome('DaySealed', 'A digest of the closing books, and a seal over it and the chain.', {
  date: v.date,
  digest: name,
  seal: name,
});
