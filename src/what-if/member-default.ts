import { concerns } from '../../events/parties.ts';
import type { Submission, SubmissionOf } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { counted } from '../reports/cells.ts';
import { comingDate } from '../rules/day/today.ts';
import { MARKET, takesTrades } from '../rules/membership/guarantee.ts';
import type { Alteration } from './alteration.ts';

/**
 * Hands in the same CeaseToAct as a real default. The member submits nothing from the close before. The others would
 * have made their later trades with someone else, so the market takes its side of those [A].
 */
export function memberDefault(member: string, date: string): Alteration {
  let hasCeased = false;
  let dropped = 0;
  function laterTrade(trade: SubmissionOf<'Trade'>, books: Books): Submission | undefined {
    // The default itself hands over what was recorded ahead of its date.
    if (!hasCeased && !trade.special) return trade;
    const [buyer, seller] = [trade.buyer, trade.seller].map((party) => (party === member ? MARKET : party));
    if (hasCeased && !trade.special && takesTrades(books)) return { ...trade, buyer, seller };
    if (!trade.special && trade.buyer !== trade.seller) dropped++;
    return undefined;
  }
  return {
    rewrite(submission, books) {
      if (submission.type === 'Member' || !concerns(submission, { member })) return submission;
      // Trades that it made earlier stand, until the day opens.
      if (submission.type === 'Trade')
        return hasCeased || submission.tradeDate >= date ? laterTrade(submission, books) : submission;
      if (submission.type === 'Obligation' && submission.submitter !== member) return submission;
      return hasCeased || comingDate(books) === date ? undefined : submission;
    },
    *submissionsAt(moment, books) {
      const isDue = moment.date === date && books.day.latest && (moment.before !== 'start' || books.day.open);
      if (hasCeased || !isDue || !books.reference.members.has(member)) return;
      hasCeased = true;
      yield { type: 'CeaseToAct', member };
    },
    caveat: () =>
      dropped > 0 &&
      `${counted(dropped, 'later trade')} of ${member} had to be dropped, since before revision 3 the market cannot take its side. That leaves the others unhedged, and moves their margin. Add the change adoptRevision`,
    hint: 'the branch does not open that day, or the member is not registered by then',
  };
}
