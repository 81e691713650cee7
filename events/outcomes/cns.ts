import * as z from 'zod';
import { count, name, outcome, rowsOf } from '../define.ts';
import { designationFields, exemptionFields } from '../submissions/cns.ts';
import * as v from '../values.ts';
import { skipped } from './verdicts.ts';

export const TradesAccepted = outcome('TradesAccepted', 'The batch of trades counts, but for the skipped rows.', {
  skipped,
  /** For the trades that name no settlement date. */
  regularWay: z.array(z.strictObject({ tradeDate: v.date, settlementDate: v.date })),
  /** The open day, if any: trades in CNS-eligible securities that are due by then joined A at once. */
  joinedThrough: v.date.optional(),
  /** The when-issued securities, whose trades stay pending. */
  held: z.array(name).optional(),
  /** The rows that go to the warehouse like Special Trades. */
  tradeForTrade: z.array(count).optional(),
  /** The conversions already carried out, for the trades under `cusip` that were made before them. */
  splits: z
    .array(
      z.strictObject({
        cusip: name,
        effective: v.date,
        newShares: count,
        oldShares: count,
        /** Set where such trades go on under another CUSIP. */
        newCusip: name.optional(),
      }),
    )
    .optional(),
});

export const MovementsAccepted = outcome(
  'MovementsAccepted',
  'The batch of depository movements counts, but for the skipped rows.',
  { skipped },
);

export const TradesNetted = outcome('TradesNetted', "Members' net trades joined A. Buys are positive.", {
  rows: rowsOf({ cusip: name, member: name, quantity: count, moneyCents: count }),
});

export const TradesReversed = outcome(
  'TradesReversed',
  "Trades were undone, in today's shares: cancelled before they settled, opposed afterwards, or in the warehouse.",
  {
    rows: rowsOf({
      tradeId: name,
      tradeDate: name,
      settlementDate: name,
      cusip: name,
      buyer: name,
      seller: name,
      quantity: count,
      moneyCents: count,
      effect: z.enum(['cancelled', 'opposed', 'warehouse']),
      /** Set where that changed positions in the open day. */
      joined: z.boolean().optional(),
    }),
  },
);

export const LastPriceRestored = outcome(
  'LastPriceRestored',
  "After reversals, or a late trade in a security that it took over, this is the price of the security's last trade.",
  { cusip: name, price: v.price },
);

export const SharesDelivered = outcome('SharesDelivered', 'Shorts were covered from free inventory.', {
  cycle: v.cycle,
  rows: rowsOf({
    cusip: name,
    member: name,
    subAccount: v.anySubAccount,
    quantity: count,
    /** How much of it passed a Level 2 exemption. */
    qualified: count.optional(),
  }),
});

export const priorityGroup = z.enum(['a', 'b', 'c', 'd', 'e']);
export type PriorityGroup = z.infer<typeof priorityGroup>;

export const SharesAllocated = outcome('SharesAllocated', 'Longs received shares into free inventory.', {
  cycle: v.cycle,
  source: z.enum(['deliveries', 'stock-borrow']),
  rows: rowsOf({
    cusip: name,
    member: name,
    subAccount: v.anySubAccount,
    quantity: count,
    group: priorityGroup,
    /** The Buy-In Notice that this filled. */
    notice: name.optional(),
    /** Set where this counted against an index-receipt designation. */
    indexReceipt: z.boolean().optional(),
    /** How much of it counted against an ACATS receive obligation. */
    acats: count.optional(),
  }),
});

export const journalReason = z.enum([
  'acats',
  'adjustment',
  'buy-in',
  'cusip-change',
  'default',
  'distribution',
  'exit',
  'long-free',
  'merger',
  'offer',
  'redemption',
  'reorganization',
  'split',
  'stock-borrow',
]);
export type JournalReason = z.infer<typeof journalReason>;

export const PositionsJournalled = outcome('PositionsJournalled', 'Positions changed with no movement of shares.', {
  reason: journalReason,
  /** The operator's reason for an adjustment. */
  note: name.optional(),
  rows: rowsOf({
    cusip: name,
    member: name,
    subAccount: v.anySubAccount,
    quantity: count,
    /** The CUSIP whose position this one continues, with its age. */
    continues: name.optional(),
  }),
});

export const AcatsReceivesChanged = outcome('AcatsReceivesChanged', 'ACATS receive obligations rose or fell.', {
  rows: rowsOf({ cusip: name, member: name, quantity: count }),
});

export const ExemptionSet = outcome('ExemptionSet', 'An exemption is on file.', {
  ...exemptionFields,
  /** Set where one of the other level stays beside it. */
  alongside: z.literal(true).optional(),
});

export const PrioritySet = outcome(
  'PrioritySet',
  'A standing priority, or with cusip and date an override, is on file. No level cancels it.',
  {
    member: name,
    subAccount: v.anySubAccount,
    cycles: z.array(v.cycle),
    level: z.union([z.enum(['high', 'normal']), count]).optional(),
    override: z.strictObject({ cusip: name, date: v.date }).optional(),
  },
);

export const IndexReceiptDesignated = outcome('IndexReceiptDesignated', 'A designation is on file.', designationFields);
