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

/** With its dates, these tell one dividend from another. A regular cash dividend has neither. */
const dividendKind = {
  kind: z.enum(['special', 'stock', 'spin-off']).optional(),
  /** What a spin-off is paid in. */
  newCusip: name.optional(),
};

const dividend = {
  ...dividendFields,
  ...dividendKind,
  /** The cash for each share. It is zero where shares are paid, and once the dividend has been withdrawn. */
  rate: v.rate,
  /** The new shares for each share. */
  shareRate: v.rate.optional(),
};

export const DividendAnnounced = outcome(
  'DividendAnnounced',
  'A dividend, in cash or in shares, awaits its record date.',
  dividend,
);

export const DividendAccrued = outcome(
  'DividendAccrued',
  'The positions that earn it have closed, and any money was posted.',
  {
    cusip: name,
    recordDate: v.date,
    /** Through revision 2, given only where another payment with that record date is still to come. */
    payableDate: v.date.optional(),
    ...dividendKind,
  },
);

export const entitlementFields = {
  ...dividend,
  /** The day whose closing positions they started from. */
  accrued: v.date,
  keptThrough: v.date,
  /** When the cash or the shares are due. With due bills that is not the payable date. */
  paidOn: v.date.optional(),
  /** Set where no trade earns it, as the security was not settling in CNS at that close. */
  outsideCns: z.literal(true).optional(),
  /** Set where trades that were made with the dividend, and were still pending at that close, earn it. */
  countsPending: z.literal(true).optional(),
  /** The last day on which a trade that is recorded after that close earns it, if there is one. */
  lateThrough: v.date.optional(),
  rows: rowsOf({
    member: name,
    subAccount: v.anySubAccount,
    quantity: count,
    /** Free inventory, on which new shares were credited at once. */
    free: count.optional(),
  }),
};

export const EntitlementsSet = outcome(
  'EntitlementsSet',
  'The positions on which a dividend is paid, from here on. They are kept for late trades and corrections.',
  entitlementFields,
);

/** What is given for one share. */
const terms = {
  newCusip: name,
  newShares: count,
  oldShares: count,
  cash: v.rate.optional(),
};

/** The mark of the new shares, at which fractions are paid. It is left out if there was none. */
const fractionPrice = v.price.optional();

export const SharesDistributed = outcome(
  'SharesDistributed',
  'A stock dividend or spin-off was paid on these terms, as `date` opened.',
  {
    cusip: name,
    recordDate: v.date,
    payableDate: v.date,
    ...dividendKind,
    shareRate: v.rate,
    date: v.date,
    terms: z.strictObject({ ...terms, price: fractionPrice }),
  },
);

/** A split keeps the CUSIP, and a CUSIP change is one for one. A stock merger has `merger` set. */
const conversion = { cusip: name, effective: v.date, ...terms, merger: z.literal(true).optional() };

/** `merges` is set where the new CUSIP was live already, and keeps its own prices. */
export const convertedFields = { ...conversion, merges: z.literal(true).optional() };

export const LineageExtended = outcome(
  'LineageExtended',
  'A conversion is kept, for whatever arrives late or is undone.',
  {
    ...convertedFields,
    price: fractionPrice,
    /** For a split that was recorded late, the first day that closed with it. */
    booked: v.date.optional(),
  },
);

export const FractionsPaid = outcome(
  'FractionsPaid',
  'For how much of a new share each member has had cash in lieu so far, in parts of which `oldShares` make one. Negative: it has paid.',
  { cusip: name, action: name, oldShares: count, keptThrough: v.date, rows: rowsOf({ member: name, parts: count }) },
);

export const ConversionAnnounced = outcome(
  'ConversionAnnounced',
  'A split, CUSIP change or stock merger is pending.',
  conversion,
);

export const SecurityConverted = outcome(
  'SecurityConverted',
  "A split, CUSIP change or stock merger took effect on the security's prices, notices and instructions.",
  {
    ...convertedFields,
    /** For a split that is recorded late: the notices and instructions filed after this position are in new shares already. */
    filedThrough: count.optional(),
  },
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
  { cusip: name, action: corporateAction, date: v.date, payableDate: v.date.optional(), ...dividendKind },
);

export const PendingTradesAdjusted = outcome(
  'PendingTradesAdjusted',
  'A corporate action changed the shares of net trades that have not joined a day.',
  {
    cusip: name,
    /** Left out for a split. */
    reason: z.enum(['merger', 'distribution']).optional(),
    rows: rowsOf({ tradeDate: name, settlementDate: name, member: name, quantity: count }),
  },
);

export const InventoryAdjusted = outcome(
  'InventoryAdjusted',
  'A corporate action or a close-out changed free inventory.',
  {
    rows: rowsOf({ cusip: name, member: name, quantity: count, qualified: count }),
  },
);
