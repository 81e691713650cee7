import * as z from 'zod';
import { submission } from '../define.ts';
import * as v from '../values.ts';

export const VoluntaryOffer = submission(
  'VoluntaryOffer',
  'Announces a voluntary offer, with a protect period of so many settlement days after its expiration. A cash price protects those who elect.',
  {
    cusip: v.cusip,
    expiration: v.date,
    protectDays: v.quantityOrZero.max(60, 'expected at most 60 days'),
    price: v.price.optional(),
  },
);

export const OfferResult = submission(
  'OfferResult',
  'Concludes a cash offer: the accepted part of the frozen positions closes at its price.',
  { cusip: v.cusip, acceptedPercent: v.percentage },
);

export const ReorganizationElection = submission(
  'ReorganizationElection',
  'Elects part of a long in A into a reorganization sub-account.',
  { member: v.member, cusip: v.cusip, quantity: v.quantity, subAccount: z.enum(['G', 'H']).default('G') },
);

export const dividendFields = {
  cusip: v.cusip,
  recordDate: v.date,
  payableDate: v.date,
  rate: v.price,
  exDate: v.date.optional(),
};

export const cashDividendKind = z.enum(['regular', 'special']);

export const CashDividend = submission(
  'CashDividend',
  "Announces a dividend a share, or a bond's interest as a percentage of face. Two with the same dates both stand if their `kind` differs; left out, it is `regular`.",
  { ...dividendFields, kind: cashDividendKind.optional() },
);

export const StockDividend = submission('StockDividend', 'Announces a dividend of `rate` new shares for each share.', {
  ...dividendFields,
  rate: v.positiveRate,
});

export const SpinOff = submission(
  'SpinOff',
  'Announces a distribution of `rate` shares of `newCusip` for each share.',
  {
    ...dividendFields,
    rate: v.positiveRate,
    newCusip: v.cusip,
  },
);

export const StockSplit = submission(
  'StockSplit',
  'Announces newShares for every oldShares, from the first day of trading in the new shares.',
  { cusip: v.cusip, effective: v.date, newShares: v.quantity, oldShares: v.quantity },
);

export const CusipChange = submission('CusipChange', 'Announces that a security continues under another CUSIP.', {
  cusip: v.cusip,
  effective: v.date,
  newCusip: v.cusip,
});

export const StockMerger = submission(
  'StockMerger',
  'Announces that each share becomes `rate` shares of `newCusip`, and `cash` if that is given.',
  {
    cusip: v.cusip,
    effective: v.date,
    newCusip: v.cusip,
    rate: v.positiveRate,
    cash: v.rate.optional(),
  },
);

export const mergerFields = { cusip: v.cusip, effective: v.date, price: v.price };

export const CashMerger = submission(
  'CashMerger',
  "Announces that a security ends for cash: so much a share or, for a bond's redemption, per 100 of face.",
  mergerFields,
);
