import { Decimal, formatCents } from '../../events/amounts.ts';
import { canonicalJson } from '../../events/codec/json.ts';
import { concerns } from '../../events/parties.ts';
import type { Submission } from '../../events/vocabulary.ts';
import { nameOf } from '../engine/operations/summary.ts';
import { editionOf } from '../rules/calendar/calendar.ts';
import { deficitCents } from '../rules/clearing-fund/deposits.ts';
import { REVISION } from '../rules/rulebook/edition.ts';
import { revisionOver } from '../rules/rulebook/editions.ts';
import { parametersOn } from '../rules/rulebook/in-force.ts';
import { parametersSchema } from '../rules/rulebook/parameters.ts';
import { barredFromLending } from '../rules/stock-borrow/availability.ts';
import { revisionOf } from '../rules/superseded/revised.ts';
import type { Alteration } from './alteration.ts';
import type { ChangeOf } from './scenario.ts';
import type { Span } from './span.ts';

/** It holds from the earliest date that has not been settled. */
export function amendRulebook(
  { set }: ChangeOf<'amendRulebook'>,
  { opening, unsettledFrom, firstDate, through }: Span,
): Alteration {
  const amending = (parameters: typeof set): Alteration => ({
    submissionsAt: ({ before }) =>
      before === 'start' ? [{ type: 'RulebookAmendment', effective: unsettledFrom, set: parameters }] : [],
  });
  const isIdle = [firstDate, through].every((date) => {
    const parameters = parametersOn(opening, date);
    return canonicalJson(parametersSchema.parse({ ...parameters, ...set })) === canonicalJson(parameters);
  });
  const { settlementCycle } = set;
  return {
    ...amending(set),
    early: settlementCycle === undefined ? undefined : amending({ settlementCycle }),
    isIdle,
    hint: 'the parameters have those values already',
  };
}

export const isOmitted = ({ type, member, cusip, id }: ChangeOf<'omit'>, submission: Submission): boolean =>
  (type ?? submission.type) === submission.type &&
  concerns(submission, { member, cusip }) &&
  (id === undefined || id === submission.id || id === nameOf(submission)) &&
  submission.type !== 'Provenance';

export const omit = (change: ChangeOf<'omit'>): Alteration => ({
  types: change.type === undefined ? undefined : [change.type],
  rewrite: (submission) => (isOmitted(change, submission) ? undefined : submission),
  hint: 'only submissions after the branch point can be left out',
});

export function add({ submission, date, before }: ChangeOf<'add'>): Alteration {
  let added = false;
  return {
    *submissionsAt(moment) {
      if (added || moment.date !== date || moment.before !== before) return;
      added = true;
      yield submission;
    },
    hint: `the branch does not pass that point of ${date}`,
  };
}

/** A member's own larger offer stands. Only a security with open positions can be borrowed, so no other is offered. */
export const lendInventory = ({ percent, member: only }: ChangeOf<'lendInventory'>): Alteration => ({
  *submissionsAt({ before: cycle, date }, books) {
    if (cycle !== 'night' && cycle !== 'day') return;
    for (const cusip of books.accounts.cusips()) {
      const { availabilities } = books.instructions.inSecurity(cusip);
      for (const { member, quantity: free } of books.inventory.holdingsIn(cusip)) {
        if ((only ?? member) !== member || barredFromLending(books, member, cusip, date)) continue;
        // What a member lends while it is waiting for shares would only come back to it.
        if (books.accounts.positionsIn(cusip, member).some((each) => each.quantity > 0 && each.subAccount !== 'C'))
          continue;
        const quantity = new Decimal(free).times(percent).dividedToIntegerBy(100).toNumber();
        const offered = availabilities.find(
          (offer) => offer.member === member && offer.date === date && offer.cycle === cycle,
        );
        if (quantity > (offered?.quantity ?? 0))
          yield { type: 'BorrowAvailability', member, cusip, date, cycle, quantity };
      }
    }
  },
  hint: 'no free inventory could be lent; after 2014-03-14, also amend stockBorrow.inForce to true',
});

export const meetCalls = ({ member: only }: ChangeOf<'meetCalls'>): Alteration => ({
  *submissionsAt({ before }, books) {
    for (const member of before === 'open' ? books.memberships.active() : []) {
      const required = (only ?? member) === member && books.fund.lastRequirement(member);
      const cents = required ? deficitCents(books, required) : 0;
      if (cents > 0) yield { type: 'FundDeposit', member, amount: formatCents(cents) };
    }
  },
  hint: 'no deficit was called',
});

/** At the branch point or, if a day is open there, after its close. The log's own upgrade is then needless. */
export const adoptRevision = (): Alteration => ({
  types: ['RulebookRevision'],
  rewrite: (submission, books) =>
    submission.type === 'RulebookRevision' && submission.revision <= revisionOf(books) ? undefined : submission,
  *submissionsAt(_moment, books) {
    if (!books.day.open && revisionOf(books) < REVISION) yield revisionOver(editionOf(books.rulebook.state));
  },
  hint: `the branch runs under revision ${REVISION} already`,
});
