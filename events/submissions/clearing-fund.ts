import { submission } from '../define.ts';
import * as v from '../values.ts';

export const depositFields = { member: v.member, amount: v.money };

export const FundDeposit = submission(
  'FundDeposit',
  "Adds to a member's Clearing Fund deposit, or withdraws from it if negative.",
  depositFields,
);

export const PremiumWaiver = submission(
  'PremiumWaiver',
  'Waives the excess capital premium for one member or all, on a date or through a later one.',
  { member: v.member.optional(), date: v.date, through: v.date.optional() },
);
