import { addDays } from '../../../events/dates.ts';
import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { lapseExpiredNotices } from '../buy-ins/shrinking.ts';
import { setRequirements } from '../clearing-fund/requirements.ts';
import { enterUnsettledAcats, lapseNettedAcats } from '../cns/acats.ts';
import { accrueDividends } from '../corporate-actions/accruals.ts';
import { endProtectPeriods } from '../corporate-actions/offers.ts';
import { noDayOpen, refuseIf } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import { MECHANISMS } from '../superseded/mechanisms.ts';
import { revised } from '../superseded/revised.ts';
import { serviceWarehouse } from '../warehouse/servicing.ts';
import { checkMoney, checkShares } from './invariants.ts';
import { settleMoney } from './money-settlement.ts';
import { today } from './today.ts';
import { countFails, dayTotals } from './totals.ts';

const accrue = revised(MECHANISMS.accrueDividends, accrueDividends);

/** Keeps snapshots from growing with the log. Whole months go at once, so that most days touch no old history. */
function retirePrices(books: Books, date: string): Outcome[] {
  const before = `${addDays(date, -parametersOn(books, date)['prices.daysKept']).slice(0, 7)}-01`;
  return books.prices.hasClosesToRetire(before) ? [{ type: 'PricesRetired', before }] : [];
}

/** The seal follows these outcomes. The engine adds it, as it covers the chain. */
export const closeDay: Rule<EventOf<'CloseDay'>> = {
  refusal: (books) =>
    noDayOpen(books) ?? refuseIf(today(books).phase !== 'day', 'out-of-sequence', 'no day cycle has run yet'),

  *outcomes(books) {
    const { date } = today(books);
    yield* lapseExpiredNotices(books, date);
    yield* enterUnsettledAcats(books);
    yield* endProtectPeriods(books, date);
    yield* lapseNettedAcats(books);
    yield* accrue(books, date);
    yield* serviceWarehouse(books, date);

    checkShares(books);
    const settled = settleMoney(books, date);
    checkMoney(books, settled);
    yield settled;
    yield* setRequirements(books, date);

    yield* countFails(books, date);
    yield* retirePrices(books, date);
    yield dayTotals(books, date);
  },
};
