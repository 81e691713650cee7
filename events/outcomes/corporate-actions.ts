import * as z from 'zod';
import { count, name, outcome, rowsOf } from '../define.ts';
import { dividendFields, mergerFields } from '../submissions/corporate-actions.ts';
import { corporateAction } from '../submissions/corrections.ts';
import * as v from '../values.ts';

export const OfferAnnounced = outcome('OfferAnnounced', 'The security is under a voluntary offer.', {
  cusip: name,
  expiration: v.date,
  protectEnd: v.date,
  price: v.price.optional(),
});

export const OfferFrozen = outcome('OfferFrozen', "The positions in G and H await the offer's result.", {
  cusip: name,
});

export const OfferEnded = outcome('OfferEnded', 'The security is no longer under the offer.', { cusip: name });

export const DividendAnnounced = outcome('DividendAnnounced', 'A dividend awaits its record date.', dividendFields);

export const DividendAccrued = outcome('DividendAccrued', 'The record date passed, and the money was posted.', {
  cusip: name,
  recordDate: v.date,
  /** Given where another payment with that record date is still to come. */
  payableDate: v.date.optional(),
});

export const EntitlementsSet = outcome(
  'EntitlementsSet',
  'The positions on which a dividend is paid, from here on. They are kept for late trades and corrections.',
  {
    ...dividendFields,
    /** Zero once it has been withdrawn. */
    rate: v.rate,
    /** The day whose closing positions they started from. */
    accrued: v.date,
    keptThrough: v.date,
    rows: rowsOf({ member: name, subAccount: v.anySubAccount, quantity: count }),
  },
);

/** A split keeps the CUSIP; a CUSIP change is one for one. */
const conversion = { cusip: name, newCusip: name, effective: v.date, newShares: count, oldShares: count };

export const ConversionAnnounced = outcome('ConversionAnnounced', 'A split or CUSIP change is pending.', conversion);

export const SecurityConverted = outcome(
  'SecurityConverted',
  "A split or CUSIP change took effect on the security's prices, notices and instructions.",
  /** `merges` is set where the new CUSIP was live already, and keeps its own prices. */
  { ...conversion, merges: z.literal(true).optional() },
);

export const MergerAnnounced = outcome('MergerAnnounced', 'The security is to end for cash.', mergerFields);

export const SecurityRedeemed = outcome(
  'SecurityRedeemed',
  'What was open in the security closed at the price. Its pending trades are gone, and their money was posted.',
  { cusip: name, price: v.price },
);

export const CorporateActionWithdrawn = outcome(
  'CorporateActionWithdrawn',
  'The announcement with this record date or effective date no longer stands.',
  { cusip: name, action: corporateAction, date: v.date, payableDate: v.date.optional() },
);

export const PendingTradesAdjusted = outcome('PendingTradesAdjusted', 'A split changed net trades not yet netted.', {
  cusip: name,
  rows: rowsOf({ tradeDate: name, settlementDate: name, member: name, quantity: count }),
});

export const InventoryAdjusted = outcome('InventoryAdjusted', 'A conversion changed free inventory.', {
  rows: rowsOf({ cusip: name, member: name, quantity: count, qualified: count }),
});
