import * as z from 'zod';
import { submission } from '../define.ts';
import * as v from '../values.ts';
import { cashDividendKind } from './corporate-actions.ts';

const reason = v.text.min(1, 'expected a reason');

export const TradeReversal = submission('TradeReversal', 'Undoes a trade. The engine finds its terms.', {
  tradeId: v.id,
  tradeDate: v.date,
});

export const CashAdjustment = submission('CashAdjustment', 'Moves money between two members at the next settlement.', {
  payer: v.member,
  payee: v.member,
  amount: v.positiveMoney,
  reason,
});

export const PositionAdjustment = submission(
  'PositionAdjustment',
  "Shortens the deliverer's position in A and lengthens the receiver's, which pays `money` for it if that is given.",
  {
    deliverer: v.member,
    receiver: v.member,
    cusip: v.cusip,
    quantity: v.quantity,
    money: v.moneyOrZero.optional(),
    reason,
  },
);

export const corporateAction = z.enum([
  'dividend',
  'split',
  'cusip-change',
  'offer',
  'merger',
  'stock-dividend',
  'spin-off',
  'stock-merger',
]);

export const CorporateActionWithdrawal = submission(
  'CorporateActionWithdrawal',
  'Withdraws an announcement. Where there are several, `date` is the record date or the effective date of the one meant, and the other fields tell apart those that share it.',
  {
    cusip: v.cusip,
    action: corporateAction,
    date: v.date.optional(),
    payableDate: v.date.optional(),
    kind: cashDividendKind.optional(),
    newCusip: v.cusip.optional(),
    reason: reason.optional(),
  },
);

export const ClosingPriceWithdrawal = submission('ClosingPriceWithdrawal', "Withdraws a security's close of a date.", {
  cusip: v.cusip,
  date: v.date,
  reason: reason.optional(),
});

export const WarehouseDayWithdrawal = submission(
  'WarehouseDayWithdrawal',
  'Withdraws a RECAPS day, or a suspension of Pair Off.',
  { date: v.date, kind: z.enum(['recaps', 'no-pair-off']).default('recaps'), reason: reason.optional() },
);

export const BuyInWithdrawal = submission('BuyInWithdrawal', 'Withdraws what is unfilled of a Buy-In Notice.', {
  notice: v.id,
  /** If given, the notice must be this member's. */
  member: v.member.optional(),
});
