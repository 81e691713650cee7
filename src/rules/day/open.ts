import type { EventOf } from '../../../events/vocabulary.ts';
import { exitMunicipalNotices } from '../buy-ins/municipal.ts';
import { shrinkAllNotices } from '../buy-ins/shrinking.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { enterEarlyAcats } from '../cns/acats.ts';
import { heldAtOpen } from '../cns/routing.ts';
import { redeemDue } from '../corporate-actions/redemptions.ts';
import { carryOutActions, unpricedAtOpen } from '../corporate-actions/schedule.ts';
import { closeOutDefaulters, supplyMarket } from '../membership/close-out.ts';
import { supplyShorts } from '../membership/street.ts';
import { refuse, refuseIf } from '../refusal.ts';
import { bySecurity, type Rule } from '../rule.ts';
import { MECHANISMS } from '../superseded/mechanisms.ts';
import { revised } from '../superseded/revised.ts';
import { issueBalanceOrders } from '../warehouse/sources.ts';
import { unbalancedOpening } from './opening-books.ts';

const unpriced = revised(MECHANISMS.unpricedAtOpen, unpricedAtOpen);
const carryOut = revised(MECHANISMS.carryOutActions, carryOutActions);

export const openDay: Rule<EventOf<'OpenDay'>> = {
  refusal(books, { date }) {
    const { open, latest } = books.day;
    if (open) return refuse('day-already-open', `${open.date} is still open`);
    const calendar = calendarOf(books);
    const next = latest ? calendar.settlementDay(latest.date, 1) : date;
    return (
      calendar.notSettling(date) ??
      refuseIf(
        date !== next,
        'not-next-settlement-day',
        `the settlement day after ${latest?.date} is ${next}, not ${date}`,
      ) ??
      unbalancedOpening(books) ??
      unpriced(books, date)
    );
  },

  *outcomes(books, { date, seed }) {
    if (seed === undefined) throw new Error('a seed is drawn before OpenDay is recorded');
    yield* carryOut(books, date);
    yield* redeemDue(books, date);
    yield* closeOutDefaulters(books, date);
    yield { type: 'DayOpened', date, seed, held: heldAtOpen(books, date) };
    yield* enterEarlyAcats(books);
    for (const cusip of books.trades.cusips((lot) => lot.joined)) {
      if (!books.reference.security(cusip).cnsEligible) yield* issueBalanceOrders(books, cusip, date);
    }
    // Netting [F]: the trades due net with what is still open in A, to one long or short per member and security.
    yield* bySecurity(
      books.trades.cusips((lot) => lot.joined),
      (cusip) => books.trades.netIn(cusip, (lot) => lot.joined),
      (rows) => ({ type: 'TradesNetted', rows }),
    );
    yield* shrinkAllNotices(books);
    yield* exitMunicipalNotices(books, date);
    yield* supplyMarket(books);
    yield* supplyShorts(books);
  },
};
