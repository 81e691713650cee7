// Revision 3 replaced corporate actions and corrections whole. Through revision 2 they run on the files in `revision-2/`.

import type { Document, Documents } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Refusal } from '../refusal.ts';
import { refuse } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { revisionOf, through } from './revised.ts';
import { cusipChange, stockSplit } from './revision-2/announcements.ts';
import { convertDue } from './revision-2/conversions.ts';
import { accrueDividends, cashDividend } from './revision-2/dividends.ts';
import { settleLateTrades } from './revision-2/late-trades.ts';
import { tradeReversals } from './revision-2/reversals.ts';
import { routeTrades } from './revision-2/routing.ts';
import { refusalOfSecurity } from './revision-2/trades.ts';
import { corporateActionWithdrawal } from './revision-2/withdrawals.ts';

export const MECHANISMS = {
  unpricedAtOpen: through(2, () => undefined),
  carryOutActions: through(2, convertDue),
  accrueDividends: through(2, accrueDividends),
  refusalOfSecurity: through(2, refusalOfSecurity),
  routeTrades: through(2, routeTrades),
  settleLateTrades: through(2, settleLateTrades),
  tradeReversals: through(2, tradeReversals),
};

const needsUpgrade = (books: Books, what: string): Refusal =>
  refuse('needs-upgrade', `revision ${revisionOf(books)} of the rules has no ${what}; run novate upgrade first`);

const unknown: Rule<Document> = { refusal: (books, { type }) => needsUpgrade(books, type), outcomes: () => [] };

const THROUGH_2: { [Type in keyof Documents]?: Rule<Documents[Type]> } = {
  StockSplit: stockSplit,
  CusipChange: cusipChange,
  CashDividend: {
    refusal: cashDividend.refusal,
    outcomes: (books, { kind: _, ...dividend }) => cashDividend.outcomes(books, dividend),
  },
  CorporateActionWithdrawal: {
    refusal: (books, withdrawal) =>
      ['stock-dividend', 'spin-off', 'stock-merger'].includes(withdrawal.action)
        ? needsUpgrade(books, withdrawal.action)
        : corporateActionWithdrawal.refusal(books, withdrawal),
    outcomes: corporateActionWithdrawal.outcomes,
  },
  StockDividend: unknown,
  SpinOff: unknown,
  StockMerger: unknown,
  StreetAccount: unknown,
  OpeningPosition: unknown,
  OpeningItem: unknown,
};

export const supersededRule = <Type extends keyof Documents>(
  books: Books,
  type: Type,
): Rule<Documents[Type]> | undefined => (revisionOf(books) <= 2 ? THROUGH_2[type] : undefined);
