// What the books no longer hold, and the engine looked up in the log for a rule. It is recorded, so that a day can be
// decided again without the days before it.

import * as z from 'zod';
import { count, name, outcome, rowsOf } from '../define.ts';
import * as v from '../values.ts';
import { entitlementFields } from './corporate-actions.ts';
import { itemSchema } from './warehouse.ts';

export const TradesFound = outcome('TradesFound', 'The trades that reversals name, as they were recorded.', {
  rows: rowsOf({
    /** The reversal's row in its batch. */
    batchRow: count,
    cusip: name,
    buyer: name,
    seller: name,
    quantity: count,
    priceMicros: count,
    moneyCents: count.optional(),
    settlementDate: name,
    /** The day that was open when it was recorded, or else the last one closed by then. */
    recordedDuring: name.optional(),
    recordedAfter: name.optional(),
    /** Whether it waited for its security's issue. */
    held: z.boolean().optional(),
    /** Its control number, if it went to the warehouse. */
    item: name.optional(),
    reversed: z.boolean().optional(),
    /** From revision 3: whether it was handed in as a Special Trade, whether it is still pending, and the day that it joined. */
    special: z.boolean().optional(),
    pending: z.boolean().optional(),
    joined: name.optional(),
  }),
});

export const CancelledItemsFound = outcome(
  'CancelledItemsFound',
  'The items of those trades that their parties have cancelled, as they ended.',
  { rows: rowsOf(itemSchema.shape) },
);

export const LastPricesFound = outcome(
  'LastPricesFound',
  "For securities with no close, the last trade that stays after the reversals, in today's shares.",
  { rows: rowsOf({ cusip: name, priceMicros: count }) },
);

export const splitObstacle = z.enum([
  'conversion',
  'distribution',
  'redemption',
  'offer',
  'eligibility',
  'items',
  'default',
]);
export type SplitObstacle = z.infer<typeof splitObstacle>;

export const OldSharesFound = outcome(
  'OldSharesFound',
  'What a split that is recorded late should have converted as `date` opened. A row with a trade date is a net of trades, one with a sub-account a position, and any other inventory.',
  {
    cusip: name,
    date: v.date,
    /** The log's position just before that. */
    before: count,
    /** What has happened since that stops the split from being put right. */
    obstacle: splitObstacle.optional(),
    /** The control numbers of the items in old shares. */
    items: z.array(name),
    rows: rowsOf({
      member: name,
      quantity: count,
      subAccount: v.anySubAccount.optional(),
      tradeDate: name.optional(),
      settlementDate: name.optional(),
      recorded: name.optional(),
      joined: name.optional(),
    }),
  },
);

export const ConversionsFound = outcome(
  'ConversionsFound',
  'The splits and CUSIP changes that earlier revisions carried out.',
  {
    rows: rowsOf({
      cusip: name,
      effective: name,
      newCusip: name,
      newShares: count,
      oldShares: count,
      merges: z.boolean().optional(),
    }),
  },
);

export const EntitlementsFound = outcome(
  'EntitlementsFound',
  'A dividend that revision 1 posted, and the positions that earned it.',
  entitlementFields,
);

export const MovesSinceSplitFound = outcome(
  'MovesSinceSplitFound',
  'Under revision 2: what has happened in new shares since a split that is recorded late. A row with no sub-account is inventory.',
  {
    cusip: name,
    /** The control numbers of the items entered since. */
    items: z.array(name),
    rows: rowsOf({ member: name, subAccount: v.anySubAccount.optional(), quantity: count }),
  },
);

export const UnpaidObligationsFound = outcome(
  'UnpaidObligationsFound',
  "A defaulter's items that the review of `date` sent to CNS, for a day that it has not paid.",
  { date: v.date, joins: v.date, rows: rowsOf(itemSchema.shape) },
);

export const UnpaidCashFound = outcome(
  'UnpaidCashFound',
  "Warehouse cash that a defaulter was to pay (or, if negative, to receive), and each counterparty's weight in it.",
  { member: name, cusip: name.optional(), amount: v.money, rows: rowsOf({ member: name, weight: count }) },
);

export const TransfersFound = outcome('TransfersFound', "A defaulter's ACATS transfers since the last close.", {
  rows: rowsOf({ cusip: name, deliverer: name, receiver: name, quantity: count }),
});

export const findingSchemas = [
  TradesFound,
  CancelledItemsFound,
  LastPricesFound,
  OldSharesFound,
  ConversionsFound,
  EntitlementsFound,
  MovesSinceSplitFound,
  TransfersFound,
  UnpaidObligationsFound,
  UnpaidCashFound,
] as const;

export type Finding = z.infer<(typeof findingSchemas)[number]>;

export const isFinding = <Event extends { type: string }>(event: Event): event is Extract<Event, Finding> =>
  findingSchemas.some(({ shape }) => shape.type.value === event.type);
