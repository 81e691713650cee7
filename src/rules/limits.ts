// The most that one submission may carry [A]. Each lies far above real use, and far enough under what can be held
// exactly that only several together can stop a day.

import type { Ratio } from '../../events/amounts.ts';
import { toCents, toMicros } from '../../events/amounts.ts';
import * as v from '../../events/values.ts';
import type { Document } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import type { Refusal } from './refusal.ts';
import { refuse, refuseIf } from './refusal.ts';
import { revised } from './superseded/revised.ts';
import { SUPERSEDED } from './superseded/table.ts';

export const limitsOf = revised(SUPERSEDED.limitsOf, (_books: Books) => ({
  quantity: 1e11,
  priceMicros: 1e13,
  cents: 1e14,
  /** Of a split, either way. */
  ratio: 1e6,
  /** Of a parameter that every member or position is charged. */
  feeCents: 1e8,
}));

/** The most shares, and the most cents, in all unsettled trades together. Twice this is still exact. */
export const MAX_UNSETTLED = 4e15;

export const TOO_MANY_SHARES = refuse('amount-too-large', 'a quantity is at most 100 billion');
export const TOO_DEAR = refuse('amount-too-large', 'a price or a rate is at most $10 million');
export const TOO_MUCH_MONEY = refuse('amount-too-large', 'an amount is at most $1 trillion');

/** Quantities in instructions have no limit, as they only ever hold back or promote what is there. */
export function beyondLimits(books: Books, submission: Document): Refusal | undefined {
  const limits = limitsOf(books);
  const shares = (quantity: number) => (quantity > limits.quantity ? TOO_MANY_SHARES : undefined);
  const price = (text = '0') => (toMicros(text) > limits.priceMicros ? TOO_DEAR : undefined);
  const money = (text = '0') => (toCents(text) > limits.cents ? TOO_MUCH_MONEY : undefined);
  const shareRate = (text: string) =>
    refuseIf(toMicros(text) > limits.ratio * 1e6, 'amount-too-large', 'a share gives at most a million new ones');
  switch (submission.type) {
    case 'AcatsTransfer':
    case 'Obligation':
      return shares(submission.quantity);
    case 'OpeningPosition':
      return shares(Math.abs(submission.quantity)) ?? price(submission.mark);
    case 'OpeningItem':
    case 'PositionAdjustment':
      return shares(submission.quantity) ?? money(submission.money);
    case 'CashDividend':
      return price(submission.rate);
    case 'StockDividend':
    case 'SpinOff':
      return shareRate(submission.rate);
    case 'StockMerger':
      return shareRate(submission.rate) ?? price(submission.cash);
    case 'VoluntaryOffer':
    case 'CashMerger':
      return price(submission.price);
    case 'CashAdjustment':
    case 'FundDeposit':
      return money(submission.amount);
    case 'StockSplit': {
      const { newShares, oldShares } = submission;
      return refuseIf(
        newShares > limits.ratio * oldShares || oldShares > limits.ratio * newShares,
        'amount-too-large',
        'a split is at most a million for one, or one for a million',
      );
    }
    case 'RulebookAmendment': {
      const centsOf = (name: string): number => toCents(v.moneyOrZero.catch('0').parse(submission.set[name]));
      return (
        refuseIf(
          centsOf('fees.shortCover') > limits.feeCents || centsOf('fees.longAllocation') > limits.feeCents,
          'amount-too-large',
          'a fee is at most $1 million',
        ) ??
        refuseIf(
          centsOf('fund.minimum') > 1000 * limits.feeCents,
          'amount-too-large',
          'the minimum deposit is at most $1 billion',
        )
      );
    }
    default:
      return undefined;
  }
}

/** A close counts in today's shares, which reverse splits since its date make dearer. */
export const isTooDear = (books: Books, priceMicros: number, splits: readonly Ratio[]): boolean =>
  splits.reduce((price, { newShares, oldShares }) => Math.max(price, (price * oldShares) / newShares), priceMicros) >
  limitsOf(books).priceMicros;
