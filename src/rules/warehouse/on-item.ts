import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { notAMember, type Refusal, refuse, refuseIf } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { convertOnceFree } from './adjustments.ts';

export const notInStatus = (item: Item, status: 'open' | 'uncompared'): Refusal | undefined =>
  refuseIf(item.status !== status, `not-${status}`, `${item.id} is ${item.status}, not ${status}`);

/** A rule about one item, which only a party to it may invoke. */
export function onItem<Submission extends { member: string; obligation: string }>(rule: {
  refusal(item: Item, submission: Submission): Refusal | undefined;
  outcome(item: Item, submission: Submission, books: Books): Outcome;
}): Rule<Submission> {
  return {
    refusal(books, submission) {
      const { member, obligation } = submission;
      const item = books.warehouse.item(obligation);
      return (
        notAMember(books, member) ??
        (item === undefined
          ? refuse(
              'unknown-obligation',
              `${obligation} is not in the warehouse: it was never entered, or ended on an earlier day`,
            )
          : (refuseIf(
              member !== item.deliverer && member !== item.receiver,
              'not-a-party',
              `${member} is not party to ${obligation}`,
            ) ?? rule.refusal(item, submission)))
      );
    },
    *outcomes(books, submission) {
      const item = books.warehouse.item(submission.obligation);
      if (!item) return;
      yield rule.outcome(item, submission, books);
      yield* convertOnceFree(books, books.warehouse.itemIn(item.cusip, item.id) ?? item);
    },
  };
}
