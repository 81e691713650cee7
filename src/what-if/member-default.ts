import { concerns } from '../../events/parties.ts';
import { comingDate } from '../rules/day/today.ts';
import type { Alteration } from './alteration.ts';

/** Hands in the same CeaseToAct as a real default. The member submits nothing from the close before. */
export function memberDefault(member: string, date: string): Alteration {
  let hasCeased = false;
  return {
    rewrite(submission, books) {
      if (submission.type === 'Member' || !concerns(submission, { member })) return submission;
      // Trades that it made earlier stand, until the day opens.
      if (submission.type === 'Trade') return hasCeased || submission.tradeDate >= date ? undefined : submission;
      if (submission.type === 'Obligation' && submission.submitter !== member) return submission;
      return hasCeased || comingDate(books) === date ? undefined : submission;
    },
    *submissionsAt(moment, books) {
      const isDue = moment.date === date && books.day.latest && (moment.before !== 'start' || books.day.open);
      if (hasCeased || !isDue || !books.reference.members.has(member)) return;
      hasCeased = true;
      yield { type: 'CeaseToAct', member };
    },
    hint: 'the branch does not open that day, or the member is not registered by then',
  };
}
