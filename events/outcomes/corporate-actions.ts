import { count, name, outcome, rowsOf } from '../define.ts';
import { dividendFields } from '../submissions/corporate-actions.ts';
import * as v from '../values.ts';

export const OfferAnnounced = outcome('OfferAnnounced', 'The security is under a voluntary offer.', {
  cusip: name,
  expiration: v.date,
  protectEnd: v.date,
});

export const OfferEnded = outcome('OfferEnded', 'The protect period is over.', { cusip: name });

export const DividendAnnounced = outcome('DividendAnnounced', 'A dividend awaits its record date.', dividendFields);

export const DividendAccrued = outcome('DividendAccrued', 'The record date passed, and the money was posted.', {
  cusip: name,
  recordDate: v.date,
});

/** A split keeps the CUSIP; a CUSIP change is one for one. */
const conversion = { cusip: name, newCusip: name, effective: v.date, newShares: count, oldShares: count };

export const ConversionAnnounced = outcome('ConversionAnnounced', 'A split or CUSIP change is pending.', conversion);

export const SecurityConverted = outcome(
  'SecurityConverted',
  "A split or CUSIP change took effect on the security's prices, notices and instructions.",
  conversion,
);

export const PendingTradesAdjusted = outcome('PendingTradesAdjusted', 'A split changed net trades not yet netted.', {
  cusip: name,
  rows: rowsOf({ tradeDate: name, settlementDate: name, member: name, quantity: count }),
});

export const InventoryAdjusted = outcome('InventoryAdjusted', 'A conversion changed free inventory.', {
  rows: rowsOf({ cusip: name, member: name, quantity: count, qualified: count }),
});
