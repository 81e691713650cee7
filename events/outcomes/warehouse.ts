import * as z from 'zod';
import { count, name, outcome, rowsOf } from '../define.ts';
import * as v from '../values.ts';

export const OBLIGATION_STATUSES = ['uncompared', 'dk', 'open', 'settled', 'closed', 'cancelled'] as const;

const mark = z.enum(['deliver', 'close', 'cancel']);

/** Every warehouse outcome gives its items whole, as they stand after it, so an item's history is just its rows. */
const item = {
  /** The control number. */
  id: name,
  cusip: name,
  deliverer: name,
  receiver: name,
  /** What remains; for an item that has ended, what it ended with. */
  quantity: count,
  moneyCents: count,
  settlementDate: name,
  source: z.enum(['ex-clearing', 'cns-exit', 'acats', 'balance-order', 'special-trade', 'recaps']),
  status: z.enum(OBLIGATION_STATUSES),
  /** Why a closed item was closed. */
  reason: z.enum(['agreement', 'sent-to-cns', 'recaps', 'pair-off', 'reversal', 'redemption', 'default']).optional(),
  submitter: name.optional(),
  /** A Special Trade's, which tells whether it was made before a split. */
  tradeDate: name.optional(),
  excludeFromCns: z.boolean().optional(),
  delivererMark: mark.optional(),
  receiverMark: mark.optional(),
  /** Item-level Pair Off designations. */
  delivererPairsOff: z.boolean().optional(),
  receiverPairsOff: z.boolean().optional(),
  /** A split or CUSIP change passed it by, so its terms are in the old shares. */
  unadjusted: z.boolean().optional(),
  /** The effective date of the first that did. */
  passedBy: name.optional(),
  excludeFromRecaps: z.boolean().optional(),
  /** True for a trade-for-trade Balance Order, which the house guarantees. False for a municipal bond that left CNS. */
  guaranteed: z.boolean().optional(),
};

export const itemSchema = z.object(item);
export type Item = z.infer<typeof itemSchema>;

const rows = rowsOf(item);

export const itemOutcomes = [
  outcome('ObligationsEntered', 'Items entered the warehouse.', { rows }),
  outcome('ObligationsBroughtForward', 'Items that were live before the first day entered the warehouse.', { rows }),
  outcome('ObligationCompared', 'The other party affirmed the item, or submitted the same terms.', { rows }),
  outcome('ObligationDenied', 'The other party does not know the item (DK).', { rows }),
  outcome('ObligationInstructed', 'A party marked, designated, closed or cancelled the item.', { rows }),
  outcome('ObligationDelivered', 'The item settled, in whole or in part.', {
    /** What was delivered, in the shares that stood before `passedBy`, and the last day on which to reclaim it. */
    reclaimable: z.strictObject({ quantity: count, money: v.money, passedBy: v.date, through: v.date }).optional(),
    rows,
  }),
  outcome('ObligationReclaimed', 'Both parties reclaimed the latest delivery, and the item is open again.', { rows }),
  outcome('ObligationsAdjusted', 'A split, CUSIP change or stock merger adjusted items, or passed them by.', { rows }),
  outcome('ObligationsEnded', 'The house ended items, on a reversal, a redemption or a default.', { rows }),
  outcome('ObligationsReturned', 'Items that were sent to CNS are open again, as a party never paid for that day.', {
    rows,
  }),
  outcome('ObligationsSentToCns', 'The daily review closed items, which join A on `joins`.', {
    date: v.date,
    joins: v.date,
    rows,
  }),
  outcome('ObligationsReconfirmed', 'RECAPS closed items to net them anew, or re-dated and perhaps repriced them.', {
    rows,
  }),
  outcome('ObligationsPairedOff', 'Pair Off closed or reduced items. Each pairing gives two rows.', {
    rows: rowsOf({ ...item, against: name, pass: count, paired: count }),
  }),
] as const;

export type ItemOutcome = z.infer<(typeof itemOutcomes)[number]>;

export const ITEM_OUTCOMES = itemOutcomes.map((schema) => schema.shape.type.value);

export const isItemOutcome = (event: { type: string }): event is ItemOutcome =>
  ITEM_OUTCOMES.some((type) => type === event.type);

export const ReclaimRequested = outcome('ReclaimRequested', "One party reclaims an item's latest delivery.", {
  obligation: name,
  cusip: name,
  submitter: name,
  deliverer: name,
  receiver: name,
});

export const BalanceOrdersNetted = outcome(
  'BalanceOrdersNetted',
  "The security's trades that fell due settle outside CNS. Their items and cash adjustments follow.",
  { cusip: name },
);

export const PairOffAccountDesignated = outcome('PairOffAccountDesignated', "A member's account-level choice.", {
  member: name,
  eligible: v.flag,
});

export const WarehouseDayAnnounced = outcome('WarehouseDayAnnounced', 'RECAPS runs that day, or Pair Off does not.', {
  date: v.date,
  kind: z.enum(['recaps', 'no-pair-off']),
});

export const WarehouseDayWithdrawn = outcome('WarehouseDayWithdrawn', 'That announcement no longer stands.', {
  date: v.date,
  kind: WarehouseDayAnnounced.shape.kind,
});
