import { count, name, outcome, rowsOf } from '../define.ts';
import { depositFields } from '../submissions/clearing-fund.ts';
import * as v from '../values.ts';

export const FundRequirementsSet = outcome('FundRequirementsSet', "Each member's required deposit at a close.", {
  date: v.date,
  rows: rowsOf({
    member: name,
    valueAtRiskCents: count,
    haircutsCents: count,
    bondHaircutsCents: count,
    markToMarketCents: count,
    failsCents: count,
    capitalPremiumCents: count,
    requiredCents: count,
  }),
});

export const DeficitsCalled = outcome('DeficitsCalled', 'These members must add to their deposits.', {
  date: v.date,
  rows: rowsOf({ member: name, deficitCents: count }),
});

export const FundDepositChanged = outcome('FundDepositChanged', 'A deposit rose, or fell if negative.', depositFields);

export const PremiumWaived = outcome('PremiumWaived', 'No premium is charged on these dates.', {
  member: name.optional(),
  from: v.date,
  through: v.date,
});
