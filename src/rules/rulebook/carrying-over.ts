// What a log brings along into revision 3: its past conversions become lineages, and its dividends say whom they reached.

import type { Finding } from '../../../events/outcomes/findings.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Entitlements } from '../../../projections/corporate-actions.ts';
import { lastDayForLateTrades } from '../corporate-actions/dividend-dates.ts';
import { comingDate } from '../day/today.ts';

/** Under revision 2, a trade that was still pending at the close earned nothing, and due bills were unknown. */
function asEarned(books: Books, dividend: Entitlements, today: string): Entitlements {
  const { cnsEligible, whenIssued } = books.reference.security(dividend.cusip);
  return {
    ...dividend,
    paidOn: dividend.payableDate,
    outsideCns: (!cnsEligible && dividend.rows.length === 0) || undefined,
    lateThrough: whenIssued ? undefined : lastDayForLateTrades(books, { ...dividend, exDate: undefined }, today),
  };
}

export function* carryOver(books: Books, found: readonly Finding[]): Generator<Outcome> {
  const kept = books.corporateActions.all().flatMap(({ entitlements }) => entitlements);
  for (const dividend of kept) yield { ...asEarned(books, dividend, comingDate(books)), type: 'EntitlementsSet' };
  for (const finding of found) {
    if (finding.type === 'EntitlementsFound') yield { ...finding, type: 'EntitlementsSet' };
    else if (finding.type === 'ConversionsFound')
      for (const row of finding.rows) yield { type: 'LineageExtended', ...row, merges: row.merges || undefined };
  }
}
