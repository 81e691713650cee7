import * as z from 'zod';
import { submission } from '../define.ts';
import * as v from '../values.ts';

export const Obligation = submission(
  'Obligation',
  "One party's side of an ex-clearing trade or fail. The first side's id becomes the control number.",
  {
    id: v.id,
    submitter: v.member,
    deliverer: v.member,
    receiver: v.member,
    cusip: v.cusip,
    quantity: v.quantity,
    money: v.moneyOrZero,
    settlementDate: v.date,
    excludeFromCns: v.flag.default(false),
  },
);

export const AdvisoryResponse = submission('AdvisoryResponse', 'Affirms an uncompared item, or DKs it.', {
  member: v.member,
  obligation: v.id,
  response: z.enum(['affirm', 'dk']),
});

export const PairOffDesignation = submission(
  'PairOffDesignation',
  "Opts an open item, or without `obligation` the member's whole account, into or out of Pair Off.",
  { member: v.member, eligible: v.flag, obligation: v.id.optional() },
);

export const ObligationDelivery = submission(
  'ObligationDelivery',
  'Reports a delivery against an open item: by default all of it, and the money pro rata.',
  { member: v.member, obligation: v.id, quantity: v.quantity.optional(), money: v.moneyOrZero.optional() },
);

export const WarehouseInstruction = submission(
  'WarehouseInstruction',
  "Marks an item for delivery, closure or cancellation, withdraws the member's mark, excludes the item from CNS or RECAPS, or reclaims its latest delivery.",
  {
    member: v.member,
    obligation: v.id,
    instruction: z.enum([
      'deliver',
      'close',
      'cancel',
      'withdraw',
      'exclude-from-cns',
      'exclude-from-recaps',
      'reclaim',
    ]),
  },
);

export const RecapsDay = submission('RecapsDay', 'Announces that RECAPS, and not Pair Off, runs at that close.', {
  date: v.date,
});

export const PairOffSuspension = submission('PairOffSuspension', 'Announces that Pair Off does not run that day.', {
  date: v.date,
});
