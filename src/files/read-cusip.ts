import { sum } from '../../events/amounts.ts';
import { cusipCheckDigit, hasValidCheckDigit } from '../../events/cusip.ts';
import type { Reading } from './conventions.ts';
import { BadValue, quoted } from './unreadable.ts';
import { withoutZeroFraction } from './values/read-number.ts';

/** ISO 6166: letters count from 10, and the digits that result, with this one after them, pass Luhn's test. */
export function isinCheckDigit(base: string): string {
  const digits = [...base].map((character) => Number.parseInt(character, 36) || 0).join('');
  const weighted = [...digits].reverse().map((digit, place) => Number(digit) * (place % 2 === 0 ? 2 : 1));
  return String((10 - (sum(weighted, (value) => (value > 9 ? value - 9 : value)) % 10)) % 10);
}

/** A spreadsheet drops leading zeros, but only from what it takes for a number. Vendors drop the check digit. */
function restore(text: string, short: string, reading: Reading | undefined): string {
  const convention = reading?.conventions.shortCusips;
  if (short.length === 8 && !/^[1-9]\d*$/.test(short)) {
    convention?.observe('check digit', text);
    return short + cusipCheckDigit(short);
  }
  const padded = short.padStart(9, '0');
  const isConfirmed = /^\d+$/.test(short) && hasValidCheckDigit(padded);
  const reason = `${quoted(text)} is too short for a CUSIP, and the check digit does not confirm ${padded}`;
  if (short.length === 8 && convention) {
    const { line, field } = reading;
    const lacks = isConfirmed ? convention.resolve('zero') : convention.resolve('check digit', { line, field, reason });
    if (lacks === 'check digit') return short + cusipCheckDigit(short);
  }
  if (!isConfirmed) throw new BadValue(/^\d+$/.test(short) ? reason : `${quoted(text)} is too short for a CUSIP`);
  if (short.length < 8) convention?.observe('zero', text);
  return padded;
}

/** A CUSIP, or a US or Canadian ISIN, with what a spreadsheet or a vendor did to it undone where that is certain. */
export function readCusip(text: string, reading?: Reading): string {
  const upper = withoutZeroFraction(text.toUpperCase());
  if (/^\d([.,]\d+)?E\+\d+$/.test(upper) || /^\d[.,]\d+E\d+$/.test(upper)) {
    throw new BadValue(
      `a spreadsheet turned this CUSIP into the number ${quoted(text)} and lost its digits; format the column as text and export it again`,
    );
  }
  if (/^[A-Z]{2}[0-9A-Z]{9}\d$/.test(upper)) {
    if (isinCheckDigit(upper.slice(0, 11)) !== upper[11])
      throw new BadValue(`the ISIN ${quoted(text)} fails its check digit`);
    if (/^(US|CA)/.test(upper)) return upper.slice(2, 11);
    throw new BadValue(`the ISIN ${quoted(text)} is neither American nor Canadian; give the CUSIP itself`);
  }
  return /^[0-9A-Z]{4,8}$/.test(upper) && /\d/.test(upper) ? restore(text, upper, reading) : upper;
}
