// What starts a log in mid-history, or makes it one firm's own.
import * as z from 'zod';
import { submission } from '../define.ts';
import { itemSchema } from '../outcomes/warehouse.ts';
import * as v from '../values.ts';

export const StreetAccount = submission(
  'StreetAccount',
  "Makes a log one firm's own. The account STREET stands for everyone else, bears no margin and is no member.",
  { settlesOnTime: v.flag.default(true) },
);

export const OpeningPosition = submission(
  'OpeningPosition',
  'A position at the close of `date`, on which money has been settled at `mark`. The log goes on from that close.',
  {
    member: v.member,
    cusip: v.cusip,
    quantity: v.integer,
    date: v.date,
    mark: v.price,
    subAccount: v.subAccount.default('A'),
    age: v.integer.min(1, 'expected an age of 1 or more').max(100_000).default(1),
  },
);

export const OpeningItem = submission(
  'OpeningItem',
  'A warehouse item that was live before the first day, under its control number.',
  {
    id: v.id,
    deliverer: v.member,
    receiver: v.member,
    cusip: v.cusip,
    quantity: v.quantity,
    money: v.moneyOrZero,
    settlementDate: v.date,
    status: z.enum(['open', 'uncompared']),
    source: itemSchema.shape.source,
    submitter: v.member.optional(),
    tradeDate: v.date.optional(),
    excludeFromCns: v.flag.default(false),
  },
);
