import { submission } from '../define.ts';
import * as v from '../values.ts';

export const BuyInNotice = submission('BuyInNotice', 'Gives notice of a buy-in against a long in A or C.', {
  id: v.id,
  member: v.member,
  cusip: v.cusip,
  quantity: v.quantity,
  subAccount: v.subAccount.default('A'),
  retransmittal: v.flag.default(false),
});

export const BuyInExecution = submission('BuyInExecution', 'Reports shares bought in under an expiring notice.', {
  notice: v.id,
  /** If given, the notice must be this member's. */
  member: v.member.optional(),
  quantity: v.quantity,
  price: v.price,
});
