import { submission } from '../define.ts';
import * as v from '../values.ts';

export const BorrowAvailability = submission('BorrowAvailability', 'Offers shares to Stock Borrow for one date.', {
  member: v.member,
  cusip: v.cusip,
  date: v.date,
  cycle: v.cycleOrBoth,
  quantity: v.quantityOrZero,
});

export const lenderFields = { member: v.member, averageLoans: v.moneyOrZero, averageFees: v.positiveMoney };

export const LenderStatistics = submission(
  'LenderStatistics',
  "A member's averages, which weight the lender order while that rule is in force.",
  lenderFields,
);
