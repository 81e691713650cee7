// A member's side of each row of the trades report, as a record of NSCC's trade file.

import { valueCents } from '../../../events/amounts.ts';
import { addDays } from '../../../events/dates.ts';
import { impliedPriceMicros } from '../../../events/implied.ts';
import type { Books } from '../../../projections/books.ts';
import { pricedPer } from '../../../projections/reference.ts';
import { TRADE } from '../../files/dtcc/layouts.ts';
import { ANONYMOUS, SECURITY_TYPES, WHEN_ISSUED } from '../../files/dtcc/trade-reports.ts';
import { isinCheckDigit } from '../../files/read-cusip.ts';
import { calendarOf } from '../../rules/calendar/calendar.ts';
import type { ValueRow } from '../blocks.ts';

const digitsOf = (date: unknown): string => String(date).replaceAll('-', '');
const clearingNumber = (member: unknown): string =>
  (typeof member === 'string' && /^\d{1,8}$/.test(member) ? member : ANONYMOUS).padStart(8, '0');

/** A trade is dated by the day on which it joined the books, as that is when its money counts. */
export function* tradeRecords(books: Books, member: string, row: ValueRow, reportDate: string): Generator<string> {
  const { status, tradeId, controlNumber, kind } = row;
  if (status !== 'netted' && status !== 'pending' && status !== 'warehouse') return;
  const isHeld = status === 'pending' && String(row.settlementDate) <= reportDate;
  // A range has a when-issued trade on the day that it joins.
  if (isHeld && 'date' in row) return;
  const security = books.reference.security(String(row.cusip));
  const [quantity, moneyCents, per] = [Number(row.quantity), Number(row.money), pricedPer(security)];
  const price =
    moneyCents === 0
      ? 0
      : typeof row.price === 'number'
        ? row.price
        : impliedPriceMicros({ quantity, moneyCents }, per);
  const principal = valueCents(quantity, price, per);
  const isApart = status === 'warehouse' && (security.cnsEligible || kind === 'special');
  const isCns = status === 'netted' || (status === 'pending' && security.cnsEligible);
  // What the house books by itself may be dated on a day with no trading.
  const traded = calendarOf(books).tradingDay(addDays(String(row.tradeDate), 1), -1);
  const isin = `US${security.cusip}`;
  for (const [own, contra, side] of [
    ['buyer', 'seller', '1'],
    ['seller', 'buyer', '2'],
  ]) {
    if (row[own] !== member) continue;
    yield TRADE.write({
      ...{ kind: kind === 'reversal' ? '4' : '0', isin: isin + isinCheckDigit(isin), side, quantity, price, principal },
      ...{ member: clearingNumber(member), contra: clearingNumber(row[contra]), tradeDate: digitsOf(traded) },
      symbol: optionalText(security.symbol, 15),
      execution: optionalText(tradeId ?? controlNumber, 32),
      securityType: (Object.entries(SECURITY_TYPES).find(([, each]) => each === security.class)?.[0] ?? '12').padStart(
        2,
        '0',
      ),
      settlementDate: digitsOf(row.joined ?? (isHeld || security.whenIssued ? WHEN_ISSUED : row.settlementDate)),
      netting: isCns ? '6' : isApart ? '4' : '5',
      netMoney: moneyCents === principal ? 0 : moneyCents,
    });
  }
}

/** A label that does not fit is left blank, since one that was cut could pass for another. */
const optionalText = (text: unknown, most: number): string =>
  typeof text === 'string' && text.length <= most && /^[ -~]*$/.test(text) ? text : '';
