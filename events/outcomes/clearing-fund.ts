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
    /** These five are left out where they are nothing. */
    marginFloorCents: count.optional(),
    familyIssuedCents: count.optional(),
    differentialCents: count.optional(),
    coverageCents: count.optional(),
    backtestingCents: count.optional(),
    requiredCents: count,
  }),
});

export const PortfoliosKept = outcome(
  'PortfoliosKept',
  "Each member's portfolio and margin at this close are kept, to be held against the closes of `horizon`.",
  {
    date: v.date,
    horizon: v.date,
    /** Days before this leave the members' histories. */
    keepFrom: v.date,
    rows: rowsOf({
      member: name,
      volatilityCents: count,
      markToMarketCents: count,
      differentialCents: count,
      /** The requirement without the backtesting charge. */
      marginCents: count,
      /** What the portfolio had lost by the close; negative for a gain. */
      lostCents: count,
    }),
  },
);

export const PortfoliosJudged = outcome(
  'PortfoliosJudged',
  'What the portfolios of `date` went on to lose by their horizon. One that its own prices cannot judge has no row.',
  { date: v.date, rows: rowsOf({ member: name, lossCents: count }) },
);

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

export const MarginHistoryRestated = outcome(
  'MarginHistoryRestated',
  'A missed split had spoiled these days of margin. Later charges count them with these figures, and leave them unjudged.',
  {
    rows: rowsOf({
      member: name,
      date: name,
      volatilityCents: count,
      markToMarketCents: count,
      differentialCents: count,
    }),
  },
);
