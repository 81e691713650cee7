import { hasValidCheckDigit } from '../../events/cusip.ts';
import { withoutZeroFraction } from './read-number.ts';
import { BadValue, quoted } from './unreadable.ts';

/** ISO 6166: letters count from 10, and the digits that result pass Luhn's test. */
function isValidIsin(isin: string): boolean {
  const digits = [...isin].map((character) => Number.parseInt(character, 36)).join('');
  const weighted = [...digits].reverse().map((digit, place) => Number(digit) * (place % 2 === 1 ? 2 : 1));
  return weighted.reduce((total, value) => total + (value > 9 ? value - 9 : value), 0) % 10 === 0;
}

/** A CUSIP, or a US ISIN, with what a spreadsheet did to it undone where that can be confirmed. */
export function readCusip(text: string): string {
  const upper = withoutZeroFraction(text.toUpperCase());
  if (/^\d([.,]\d+)?E\+\d+$/.test(upper) || /^\d[.,]\d+E\d+$/.test(upper)) {
    throw new BadValue(
      `a spreadsheet turned this CUSIP into the number ${quoted(text)} and lost its digits; format the column as text and export it again`,
    );
  }
  if (/^US[0-9A-Z]{9}\d$/.test(upper)) {
    if (isValidIsin(upper)) return upper.slice(2, 11);
    throw new BadValue(`the ISIN ${quoted(text)} fails its check digit`);
  }
  if (/^[0-9A-Z]{4,8}$/.test(upper) && /\d/.test(upper)) {
    const restored = upper.padStart(9, '0');
    if (hasValidCheckDigit(restored)) return restored;
    throw new BadValue(`${quoted(text)} is too short for a CUSIP, and the check digit does not confirm ${restored}`);
  }
  return upper;
}
