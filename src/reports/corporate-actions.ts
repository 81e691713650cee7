// What has happened to each security and what is to come, in one list.

import type { Ratio } from '../../events/amounts.ts';
import { Decimal, ratioOf, toMicros } from '../../events/amounts.ts';
import { compareText } from '../../events/dates.ts';
import { concerns } from '../../events/parties.ts';
import type { Books } from '../../projections/books.ts';
import type { Conversion, Dividend, Entitlements } from '../../projections/corporate-actions.ts';
import { isSplit } from '../../projections/corporate-actions.ts';
import { isBond } from '../../projections/reference.ts';
import { entitlingDate, hasDueBills, paymentDate } from '../rules/corporate-actions/dividend-dates.ts';
import { withdrawalOf } from '../rules/corporate-actions/dividends.ts';
import { hasBeenRedeemed } from '../rules/corporate-actions/redemptions.ts';
import { counted } from './cells.ts';
import { defineReport } from './report.ts';

interface Row {
  readonly cusip: string;
  readonly action: string;
  readonly status: 'announced' | 'earned' | 'done' | 'withdrawn';
  readonly date: string;
  readonly newCusip?: string;
  readonly paidOn?: string;
  readonly terms: string;
}

const sharesOf = ({ newShares, oldShares }: Ratio, cusip: string): string =>
  `${new Decimal(newShares).dividedBy(oldShares).toDecimalPlaces(6)} shares of ${cusip}`;

function ofConversion(conversion: Conversion, status: Row['status']): Row {
  const { cusip, newCusip, effective: date, newShares, oldShares, cash, merger } = conversion;
  if (isSplit(conversion))
    return {
      cusip,
      action: 'split',
      status,
      date,
      terms: `Every ${counted(oldShares, 'share')} become${oldShares === 1 ? 's' : ''} ${newShares}.`,
    };
  const terms = merger
    ? `Each share becomes ${sharesOf(conversion, newCusip)}${cash ? ` and $${cash}` : ''}.`
    : `It continues as ${newCusip}.`;
  return { cusip, action: merger ? 'stock-merger' : 'cusip-change', status, date, newCusip, terms };
}

function ofDividend(books: Books, dividend: Dividend & Partial<Entitlements>): Row {
  const { cusip, kind, newCusip, rate, shareRate, accrued, distributed } = dividend;
  const paidOn = distributed?.date ?? dividend.paidOn ?? paymentDate(books, dividend);
  const date = accrued ?? entitlingDate(books, dividend);
  const isPaid = shareRate ? distributed : books.day.hasPassed(paidOn);
  const status = toMicros(shareRate ?? rate) === 0 ? 'withdrawn' : isPaid ? 'done' : accrued ? 'earned' : 'announced';
  const unit = isBond(books.reference.security(cusip)) ? '100 of face' : 'share';
  const earned = shareRate
    ? sharesOf(ratioOf(shareRate), newCusip ?? cusip)
    : `$${rate}${kind ? ', as a special dividend' : ''}`;
  const dueBills = hasDueBills(books, dividend)
    ? ` It trades with due bills from its record date, ${dividend.recordDate}.`
    : '';
  const terms = `Each ${unit} in the closing positions of ${date} earns ${earned}.${dueBills}`;
  return { cusip, action: withdrawalOf(dividend).action, status, date, newCusip, paidOn, terms };
}

function inBooks(books: Books, cusip: string): Row[] {
  const { dividends, entitlements, conversions, merger, offer } = books.corporateActions.in(cusip);
  const rows = [
    ...[...dividends, ...entitlements].map((dividend) => ofDividend(books, dividend)),
    ...conversions.map((conversion) => ofConversion(conversion, 'announced')),
  ];
  if (merger) {
    const status = hasBeenRedeemed(books, cusip) ? 'done' : 'announced';
    rows.push({
      cusip,
      action: 'merger',
      status,
      date: merger.effective,
      terms: `It ends for cash, at ${merger.price}.`,
    });
  }
  if (offer) {
    const terms = `Longs may elect into an offer${offer.price ? ` of $${offer.price}` : ''}, and are protected through ${offer.protectEnd}.`;
    rows.push({ cusip, action: 'offer', status: 'announced', date: offer.expiration, terms });
  }
  return rows;
}

export const corporateActions = defineReport({
  description:
    'Corporate actions with their terms: those to come, all conversions, and the dividends that the books still keep.',
  columns: {
    cusip: 'text',
    action: 'text',
    status: 'text',
    date: 'date',
    newCusip: 'text',
    paidOn: 'date',
    terms: 'text',
  },
  filters: ['cusip'],
  async rows({ view: { log, books }, filter }) {
    const rows = books.reference.cusips.names.flatMap((cusip, index) =>
      books.corporateActions.at(index) ? inBooks(books, cusip) : [],
    );
    for await (const { event } of log.events(log.first, books.position, ['SecurityConverted']))
      if (event.type === 'SecurityConverted') rows.push(ofConversion(event, 'done'));
    return rows
      .filter((row) => concerns({ ...row }, filter))
      .sort((a, b) => compareText(a.date, b.date) || compareText(a.cusip, b.cusip))
      .map((row) => ({ newCusip: undefined, paidOn: undefined, ...row }));
  },
});
