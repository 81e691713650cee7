import { Decimal } from '../../events/amounts.ts';
import type { DecimalMark, Reading } from './conventions.ts';
import { BadValue, quoted } from './unreadable.ts';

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

/** `1,234` and `1.234` fit both marks. */
function markInDoubt(text: string, digits: string, whole: boolean, reading: Reading): DecimalMark {
  const { conventions, delimiter } = reading;
  const hasPoint = digits.includes('.');
  if (whole && !digits.endsWith('000') && !(hasPoint && delimiter === ',')) return hasPoint ? 'comma' : 'point';
  const usual = delimiter === ',' || (hasPoint && delimiter !== ';');
  return conventions.decimalMark.resolve(text, reading, 'point', usual);
}

/** A number, as people and spreadsheets write it, as a plain decimal string. */
export function readNumber(text: string, whole: boolean, reading: Reading): string {
  if (/^-?\d+$/.test(text)) return text;
  if (/^[1-9]\d*\.\d\d?$/.test(text)) {
    reading.conventions.decimalMark.observe('point', text);
    return text;
  }
  if (/^-?\d(\.\d+)?E[+-]?\d+$/i.test(text)) {
    if (/E-\d\d?$/i.test(text)) return new Decimal(text).toFixed();
    throw new BadValue(
      `${quoted(text)} is in scientific notation, which drops digits; format the column as a plain number`,
    );
  }
  const { negative, digits } = withoutSign(text);
  const asPoint = SHAPES.point.exec(digits)?.groups;
  const asComma = SHAPES.comma.exec(digits)?.groups;
  if (!asPoint !== !asComma && /\d/.test(digits))
    reading.conventions.decimalMark.observe(asPoint ? 'point' : 'comma', text);
  const inDoubt = asPoint && asComma && /[.,]/.test(digits);
  const parts = inDoubt && markInDoubt(text, digits, whole, reading) === 'comma' ? asComma : (asPoint ?? asComma);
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
