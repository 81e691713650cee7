import { addDays } from '../../events/dates.ts';
import type { Reading } from './conventions.ts';
import { BadValue, quoted } from './unreadable.ts';

// biome-ignore format: a year reads better across
const MONTHS = [
  'january', 'february', 'march', 'april', 'may', 'june', 'july', 'august', 'september', 'october', 'november', 'december',
];

/** Midnight after a date is only how a spreadsheet or a download shows it. */
const MIDNIGHT = /[T ]+(0?0:00(:00(\.0+)?)?|12:00(:00)? ?AM) ?(Z|[+-]\d\d:?\d\d)?$/i;

function dateOf(text: string, yearText: string, month: number, day: number): string {
  if (yearText.length === 2 && Number(yearText) >= 70)
    throw new BadValue(`${quoted(text)} needs its year in four digits`);
  const date = `${yearText.padStart(4, '20')}-${String(month).padStart(2, '0')}-${String(day).padStart(2, '0')}`;
  if (new Date(date).getUTCDate() !== day || month < 1) throw new BadValue(`${quoted(text)} is no day of the calendar`);
  return date;
}

const monthNamed = (name: string): number => MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;

function dayAndMonth(text: string, first: number, second: number, reading: Reading): [month: number, day: number] {
  const { dateOrder } = reading.conventions;
  if (first > 12 !== second > 12) dateOrder.observe(first > 12 ? 'dmy' : 'mdy', text);
  const order = first === second ? 'mdy' : dateOrder.resolve(text, reading, 'mdy', false);
  return order === 'mdy' ? [first, second] : [second, first];
}

/** A date, as people and spreadsheets write it, as YYYY-MM-DD. */
export function readDate(text: string, reading: Reading): string {
  const bare = text.replace(MIDNIGHT, '');
  const yearFirst = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(bare) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(bare);
  if (yearFirst) return dateOf(text, yearFirst[1], Number(yearFirst[2]), Number(yearFirst[3]));

  const numeric = /^(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)$/.exec(bare);
  if (numeric) return dateOf(text, numeric[3], ...dayAndMonth(text, Number(numeric[1]), Number(numeric[2]), reading));

  const named =
    /^(?<day>\d\d?)[-/ ]?(?<month>[a-z]{3,9})\.?[-/, ]*(?<year>\d{4}|\d\d)$/i.exec(bare)?.groups ??
    /^(?:[a-z]+day, )?(?<month>[a-z]{3,9})\.?[- ](?<day>\d\d?),?[- ](?<year>\d{4})$/i.exec(bare)?.groups;
  if (named) return dateOf(text, named.year, monthNamed(named.month), Number(named.day));

  // A spreadsheet counts days from the end of 1899. This range is 1954 to 2119.
  if (/^[2-7]\d{4}(\.0+)?$/.test(bare)) return addDays('1899-12-30', Number(bare));
  throw new BadValue(`expected a date such as 2021-01-25, but found ${quoted(text)}`);
}
