import { addDays, dateOfDay } from '../../../events/dates.ts';
import type { Reading } from '../conventions.ts';
import { BadValue, quoted } from '../unreadable.ts';

// biome-ignore format: a year reads better across
const MONTHS = [
  'january', 'february', 'march', 'april', 'may', 'june', 'july', 'august', 'september', 'october', 'november', 'december',
];

const TIME_OF_DAY =
  /(?:T|,? +)(?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:[.,]\d+)?)?(?:\s?[AP]M)?(?: ?(?:Z|UTC|GMT|[ECMP][SD]?T|[+-]\d\d(?::?\d\d)?))?$/i;

export const withoutTime = (text: string): string => text.replace(TIME_OF_DAY, '');

/** A spreadsheet counts days from the end of 1899, and gives the time as a fraction that may fall just short. */
export const dateOfSerial = (serial: number, dayZero = '1899-12-30'): string =>
  addDays(dayZero, Math.floor(serial + 1e-9));

let newYork: Intl.DateTimeFormat | undefined;

/** Midnight in UTC is how programs write a bare date. Any other moment falls on the market's day. */
export function dateOfUnixTime(seconds: number): string {
  if (seconds % 86_400 === 0) return dateOfDay(seconds / 86_400);
  newYork ??= new Intl.DateTimeFormat('sv', { timeZone: 'America/New_York' });
  return newYork.format(1000 * seconds);
}

function dateOf(text: string, yearText: string, month: number, day: number): string {
  if (yearText.length === 2 && Number(yearText) >= 70)
    throw new BadValue(`${quoted(text)} needs its year in four digits`);
  const date = `${yearText.padStart(4, '20')}-${String(month).padStart(2, '0')}-${String(day).padStart(2, '0')}`;
  if (new Date(date).getUTCDate() !== day || month < 1) throw new BadValue(`${quoted(text)} is no day of the calendar`);
  return date;
}

const monthNamed = (name: string): number => MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;

function dayOrMonthFirst(text: string, year: string, first: number, second: number, reading: Reading): string {
  const { dateOrder, datesInDoubt } = reading.conventions;
  if (first > 12 || second > 12 || first === second) {
    const date = first > 12 ? dateOf(text, year, second, first) : dateOf(text, year, first, second);
    if (first !== second) dateOrder.observe(first > 12 ? 'dmy' : 'mdy', text);
    return date;
  }
  const dates = { mdy: dateOf(text, year, first, second), dmy: dateOf(text, year, second, first) };
  datesInDoubt.mdy.add(dates.mdy);
  datesInDoubt.dmy.add(dates.dmy);
  return dates[dateOrder.resolve('mdy', dateOrder.notShownBy(text, reading, '--date-order mdy or --date-order dmy'))];
}

/** A date, as people and spreadsheets write it, as YYYY-MM-DD. */
export function readDate(text: string, reading: Reading): string {
  const bare = withoutTime(text);
  const yearFirst = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(bare) ?? /^(\d{4})(\d\d)(\d\d)(?:\.0)?$/.exec(bare);
  if (yearFirst) return dateOf(text, yearFirst[1], Number(yearFirst[2]), Number(yearFirst[3]));

  const numeric = /^(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)$/.exec(bare);
  if (numeric) return dayOrMonthFirst(text, numeric[3], Number(numeric[1]), Number(numeric[2]), reading);

  const named =
    /^(?<day>\d\d?)[-/ ]?(?<month>[a-z]{3,9})\.?[-/, ]*(?<year>\d{4}|\d\d)$/i.exec(bare)?.groups ??
    /^(?:[a-z]+day, )?(?<month>[a-z]{3,9})\.?[- ](?<day>\d\d?),?[- ](?<year>\d{4})$/i.exec(bare)?.groups;
  if (named) return dateOf(text, named.year, monthNamed(named.month), Number(named.day));

  // A spreadsheet's days from 1954 to 2119; and Unix time from 2001 to 2033, in seconds down to nanoseconds.
  if (/^[2-7]\d{4}([.,]\d+)?$/.test(bare)) return dateOfSerial(Number(bare.replace(',', '.')), reading.dayZero);
  if (/^1\d{9}(\d{3}){0,3}$/.test(bare)) return dateOfUnixTime(Number(bare.slice(0, 10)));
  throw new BadValue(`expected a date such as 2021-01-25, but found ${quoted(text)}`);
}
