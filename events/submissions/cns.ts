import * as z from 'zod';
import { submission } from '../define.ts';
import * as v from '../values.ts';

export const Trade = submission('Trade', 'A compared trade. Its tradeId is unique within its trade date.', {
  tradeId: v.id,
  tradeDate: v.date,
  cusip: v.cusip,
  buyer: v.member,
  seller: v.member,
  quantity: v.quantity,
  price: v.price,
  settlementDate: v.date.optional(),
  money: v.moneyOrZero.optional(),
  special: v.flag.default(false),
});

export const DepositoryMovement = submission(
  'DepositoryMovement',
  "Adds shares to a member's free inventory, or withdraws them if negative.",
  { member: v.member, cusip: v.cusip, quantity: v.integer, qualified: v.flag.default(false) },
);

export const exemptionFields = {
  member: v.member,
  level: z.literal([0, 1, 2], 'expected 1, 2, or 0 for none'),
  cusip: v.cusip.optional(),
  quantity: v.quantityOrZero.optional(),
  date: v.date.optional(),
};

export const Exemption = submission('Exemption', 'Holds a short back from automatic delivery.', exemptionFields);

const level = z.union(
  [
    z.enum(['high', 'normal', 'none']),
    v.quantityOrZero,
    z
      .string()
      .regex(/^\d{1,4}$/)
      .transform(Number),
  ],
  'expected high, normal, none or a priority code',
);

export const StandingPriorityRequest = submission(
  'StandingPriorityRequest',
  "Sets the priority level of one sub-account's longs in all securities, until changed or cancelled.",
  { member: v.member, cycle: v.cycleOrBoth, level, subAccount: v.subAccount.default('A') },
);

export const PriorityOverride = submission(
  'PriorityOverride',
  'Replaces the standing level for one security and one date.',
  {
    member: v.member,
    cusip: v.cusip,
    date: v.date,
    cycle: v.cycleOrBoth,
    level,
    subAccount: v.subAccount.default('A'),
  },
);

export const designationFields = { member: v.member, cusip: v.cusip, date: v.date, quantity: v.quantityOrZero };

export const IndexReceiptDesignation = submission(
  'IndexReceiptDesignation',
  'Promotes part of a long in A, for one date, as a component of an index receipt.',
  designationFields,
);

export const LongFreeTransfer = submission('LongFreeTransfer', 'Moves a long into or out of Long Free (E).', {
  member: v.member,
  cusip: v.cusip,
  quantity: v.quantity,
  from: v.subAccount,
  to: v.subAccount,
});

export const AcatsTransfer = submission(
  'AcatsTransfer',
  "Transfers a customer's holding between members, free of payment: in CNS if eligible, else in the warehouse.",
  { deliverer: v.member, receiver: v.member, cusip: v.cusip, quantity: v.quantity },
);
