import { Decimal } from '../../events/amounts.ts';
import { addDays } from '../../events/dates.ts';
import { concerns } from '../../events/parties.ts';
import type { Submission } from '../../events/vocabulary.ts';
import { nameOf } from '../engine/summary.ts';
import { editionOf } from '../rules/calendar/calendar.ts';
import { REVISION } from '../rules/rulebook/edition.ts';
import { revisionOver } from '../rules/rulebook/editions.ts';
import { barredFromLending } from '../rules/stock-borrow/availability.ts';
import { revisionOf } from '../rules/superseded/revised.ts';
import type { Alteration } from './alteration.ts';
import type { ChangeOf } from './scenario.ts';

/** It holds from the earliest date that has not been settled, so that it reaches every trade recorded on the branch. */
export const amendRulebook = ({ set }: ChangeOf<'amendRulebook'>): Alteration => ({
  *submissionsAt({ before }, books) {
    if (before !== 'start') return;
    const { open, latest } = books.day;
    const effective = open?.date ?? (latest ? addDays(latest.date, 1) : editionOf(books.rulebook.state).calendar.from);
    yield { type: 'RulebookAmendment', effective, set };
  },
});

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
