import { Decimal } from '../../../events/amounts.ts';
import type { DecimalMark, Reading } from '../conventions.ts';
import { BadValue, quoted } from '../unreadable.ts';

/** Digits in threes, parted by the mark that is not the decimal one, or by spaces or apostrophes. */
const SHAPES: Record<DecimalMark, RegExp> = {
  point: /^(?<whole>\d*|[1-9]\d{0,2}(?:[,'’\s]\d{3})+)(?:\.(?<fraction>\d*))?$/,
  comma: /^(?<whole>\d*|[1-9]\d{0,2}(?:[.'’\s]\d{3})+)(?:,(?<fraction>\d*))?$/,
};

/** A code of digits that was saved as a float, such as `101.0`. */
export const withoutZeroFraction = (text: string): string => text.replace(/^(\d+)\.0+$/, '$1');

function withoutSign(text: string): { negative: boolean; digits: string } {
  const bare = text.replace(/\s*(US\$|\$|USD)\s*/, '').replace('−', '-');
  const minus = /^\(\s*(.*?)\s*\)$/.exec(bare) ?? /^-\s*(.*)$/.exec(bare) ?? /^(.*)-$/.exec(bare);
  return { negative: minus !== null, digits: minus ? minus[1] : bare.replace(/^\+/, '') };
}

/** An id or a member's number. No digit of one can be spared, so an exponent is always damage. */
export function readCode(text: string): string {
  if (!/^\d([.,]\d+)?E\+\d+$/i.test(text)) return text;
  throw new BadValue(
    `a spreadsheet turned this into the number ${quoted(text)} and lost its digits; format the column as text and export it again`,
  );
}

/** `1,234` and `1.234` fit both marks. */
function markInDoubt(text: string, digits: string, decimals: number, reading: Reading): DecimalMark {
  const { conventions, delimiter, line, field } = reading;
  const { decimalMark } = conventions;
  const hasPoint = digits.includes('.');
  const isPointUsual = delimiter === ',' || (hasPoint && delimiter !== ';');
  const doubt = decimalMark.notShownBy(text, reading, '--decimal-mark point or --decimal-mark comma');
  const fitsAsPoint = !hasPoint || digits.endsWith('000'.slice(decimals));
  if (fitsAsPoint) return decimalMark.resolve('point', isPointUsual ? undefined : doubt);
  // It can only be thousands, which holds only if the file goes on to show a decimal comma.
  const expected = decimals === 0 ? 'a whole number' : `at most ${decimals} decimals`;
  const reason = `expected ${expected}, but found ${quoted(text)}. If the point parts thousands, pass --decimal-mark comma`;
  return decimalMark.resolve('comma', { line, field, reason });
}

const SCIENTIFIC = /^(?<whole>[+-]?\d)(?:(?<mark>[.,])(?<fraction>\d+))?(?<e>E\+?)(?<power>-?\d{1,2})$/i;

/** Zeros that the exponent adds are believed, unless the number is written the way that spreadsheets and C round. */
function readScientific(text: string, parts: Record<string, string>, { conventions }: Reading): string {
  const { whole, mark, fraction = '', e, power } = parts;
  const looksRounded = fraction.length === 5 || (e === 'E+' && (fraction.length > 1 || Number(power) > 10));
  if (Number(power) > fraction.length && looksRounded) {
    throw new BadValue(
      `${quoted(text)} is in scientific notation, which drops digits; format the column as a plain number`,
    );
  }
  if (mark) conventions.decimalMark.observe(mark === '.' ? 'point' : 'comma', text);
  return new Decimal(`${whole}.${fraction}0e${power}`).toFixed();
}

/** A number, as people and spreadsheets write it, as a plain decimal string. Its field takes so many decimals. */
export function readNumber(text: string, decimals: number, reading: Reading): string {
  if (/^-?\d+$/.test(text)) return text;
  if (/^[1-9]\d*\.\d\d?$/.test(text)) {
    reading.conventions.decimalMark.observe('point', text);
    return text;
  }
  const scientific = SCIENTIFIC.exec(text)?.groups;
  if (scientific) return readScientific(text, scientific, reading);
  if (text.endsWith('%'))
    throw new BadValue(`${quoted(text)} is a percentage; give a plain number, and a bond's price per 100 of face`);
  const { negative, digits } = withoutSign(text);
  const asPoint = SHAPES.point.exec(digits)?.groups;
  const asComma = SHAPES.comma.exec(digits)?.groups;
  if (!asPoint !== !asComma && /\d/.test(digits))
    reading.conventions.decimalMark.observe(asPoint ? 'point' : 'comma', text);
  const inDoubt = asPoint && asComma && /[.,]/.test(digits);
  const parts = inDoubt && markInDoubt(text, digits, decimals, reading) === 'comma' ? asComma : (asPoint ?? asComma);
  if (!parts || !/\d/.test(digits)) throw new BadValue(`expected a number, but found ${quoted(text)}`);
  return `${negative ? '-' : ''}${parts.whole.replace(/\D/g, '') || '0'}${parts.fraction ? `.${parts.fraction}` : ''}`;
}

/** A number from JSON or a workbook. A double holds 15 digits; past them it is noise or was cut. */
export function numberText(value: number): string {
  if (Number.isSafeInteger(value)) return String(value);
  if (!Number.isFinite(value) || Math.abs(value) >= 1e13) {
    throw new BadValue(`${value} is too large to be exact as a number; give it as text`);
  }
  const text = new Decimal(value).toSignificantDigits(15).toFixed();
  if (Math.abs(value) < 1e9 || Number(text) === value) return text;
  throw new BadValue(`${value} has too many digits to be exact as a number; give it as text`);
}
