import * as z from 'zod';
import { count, name, outcome, rowsOf } from '../define.ts';
import { lenderFields } from '../submissions/stock-borrow.ts';
import * as v from '../values.ts';

export const AvailabilitySet = outcome('AvailabilitySet', 'Shares are on offer in each of these cycles.', {
  member: name,
  cusip: name,
  date: v.date,
  cycles: z.array(v.cycle),
  quantity: count,
});

export const LenderStatisticsSet = outcome('LenderStatisticsSet', "A member's averages from here on.", lenderFields);

export const SharesBorrowed = outcome(
  'SharesBorrowed',
  'Availabilities were drawn on. The journal to C and D, and the cover of D, follow.',
  { cycle: v.cycle, rows: rowsOf({ cusip: name, member: name, quantity: count }) },
);
