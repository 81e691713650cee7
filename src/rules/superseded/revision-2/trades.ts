// Which trades revisions 1 and 2 refuse for their security.

import type { TradeRow } from '../../../../events/trade-columns.ts';
import type { Books } from '../../../../projections/books.ts';
import { tradedAfterRedemption } from '../../corporate-actions/redemptions.ts';
import type { Refusal } from '../../refusal.ts';
import { notCurrentSecurity } from '../../refusal.ts';
import { revised } from '../revised.ts';
import { SUPERSEDED } from '../table.ts';

const barredFromTrading = revised(
  SUPERSEDED.barredFromTrading,
  (_books: Books, _cusip: string, _tradeDate: string): Refusal | undefined => undefined,
);

export const refusalOfSecurity = (books: Books, { cusip, tradeDate }: TradeRow): Refusal | undefined =>
  notCurrentSecurity(books, cusip) ??
  tradedAfterRedemption(books, cusip, tradeDate) ??
  barredFromTrading(books, cusip, tradeDate);
