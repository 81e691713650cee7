import { count, name, outcome, rowsOf } from '../define.ts';
import { memberFields, provenanceFields, securityFields, shareCountFields } from '../submissions/reference.ts';
import { amendmentFields, editionFields } from '../submissions/rulebook.ts';
import * as v from '../values.ts';
import { skipped } from './verdicts.ts';

export const MemberRegistered = outcome('MemberRegistered', "A member's details from here on.", memberFields);

export const SecurityListed = outcome('SecurityListed', "A security's details from here on.", securityFields);

export const PricesAccepted = outcome('PricesAccepted', 'The batch of closes counts, but for the skipped rows.', {
  skipped,
});

export const PricesRetired = outcome(
  'PricesRetired',
  "Closes before the date left the books, but for each security's latest. They stay in the log.",
  { before: v.date },
);

export const LogMarked = outcome('LogMarked', 'The log holds data that is not real.', provenanceFields);

export const RulebookAdopted = outcome('RulebookAdopted', 'The parameters and calendars of this log.', editionFields);

export const RulebookAmended = outcome('RulebookAmended', 'Parameters changed from a date.', amendmentFields);

export const ExchangeClosed = outcome('ExchangeClosed', 'The date is not a trading day.', { date: v.date });

export const ClosingPriceWithdrawn = outcome('ClosingPriceWithdrawn', 'The close of that date no longer counts.', {
  cusip: v.cusip,
  date: v.date,
});

export const MemberRetired = outcome(
  'MemberRetired',
  'The member does no more business, unless it is admitted again.',
  {
    member: v.member,
  },
);

export const SharesCounted = outcome(
  'SharesCounted',
  'The shares outstanding. They decide nothing in the books.',
  shareCountFields,
);

export const StreetAccountOpened = outcome(
  'StreetAccountOpened',
  'This account stands for everyone but the firm. With `settlesOnTime`, every short has its shares when they are due.',
  { member: v.member, settlesOnTime: v.flag },
);

export const PositionsOpened = outcome(
  'PositionsOpened',
  'Positions stood at the close of a date, and had been paid for at the mark.',
  {
    date: v.date,
    cusip: v.cusip,
    mark: v.price,
    rows: rowsOf({ member: name, subAccount: v.subAccount, quantity: count, age: count }),
  },
);
