import { addDays } from '../../../events/dates.ts';
import type { Reading } from '../conventions.ts';
import { BadValue, quoted } from '../unreadable.ts';
import { dateOfMoment, offsetOf } from './moments.ts';

// biome-ignore format: a year reads better across
const MONTHS = [
  'january', 'february', 'march', 'april', 'may', 'june', 'july', 'august', 'september', 'october', 'november', 'december',
];

const CLOCK =
  /(?:T|,? +|(?<=^\d{8})-)(?<hour>[01]?\d|2[0-3])(?::|(?<=T\d\d))(?<minute>[0-5]\d)(?::?(?<second>[0-5]\d(?:[.,]\d+)?))?(?:\s?(?<half>[AP])M)?/;
/** Java, Go and JavaScript name the zone once more after its offset. */
const ZONE =
  / ?(?<zone>(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?|[A-Z]+\/[\w/+-]+|[A-Z]{1,4})(?:\[[\w/+-]+\]| [A-Z]{3,4}| \([A-Z ]+\))?/;
const TIME_OF_DAY = new RegExp(`${CLOCK.source}(?:${ZONE.source})?$`, 'i');

export const withoutTime = (text: string): string => text.replace(TIME_OF_DAY, '');

/** A spreadsheet counts days from the end of 1899, and gives the time as a fraction that may fall just short. */
export const dateOfSerial = (serial: number, dayZero = '1899-12-30'): string =>
  addDays(dayZero, Math.floor(serial + 1e-9));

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

function dateShown(text: string, reading: Reading): string {
  // A broker that books a trade late gives both dates, and the second is the trade's.
  const bare = withoutTime(text.replace(/^\S+ as of /i, ''));
  const yearFirst = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(bare) ?? /^(\d{4})(\d\d)(\d\d)(?:\.0)?$/.exec(bare);
  if (yearFirst) return dateOf(text, yearFirst[1], Number(yearFirst[2]), Number(yearFirst[3]));

  const numeric = /^(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)$/.exec(bare);
  if (numeric) return dayOrMonthFirst(text, numeric[3], Number(numeric[1]), Number(numeric[2]), reading);

  const named =
    /^(?:[a-z]{3,9}, )?(?<day>\d\d?)[-/ ]?(?<month>[a-z]{3,9})\.?[-/, ]*(?<year>\d{4}|\d\d)$/i.exec(bare)?.groups ??
    /^(?:[a-z]+day, |[a-z]{3},? )?(?<month>[a-z]{3,9})\.?[- ](?<day>\d\d?),?[- ](?<year>\d{4})$/i.exec(bare)?.groups;
  if (named) return dateOf(text, named.year, monthNamed(named.month), Number(named.day));

  // A spreadsheet's days from 1954 to 2119; and Unix time from 2001 to 2033, in seconds down to nanoseconds.
  if (/^[2-7]\d{4}([.,]\d+)?$/.test(bare)) return dateOfSerial(Number(bare.replace(',', '.')), reading.dayZero);
  if (/^1\d{9}((\d{3}){0,3}|(\d{3})?\.\d+)$/.test(bare))
    return dateOfMoment(Number(bare.slice(0, 10)) + (/[1-9]/.test(bare.slice(10)) ? 0.5 : 0));
  throw new BadValue(`expected a date such as 2021-01-25, but found ${quoted(text)}`);
}

/** A date, as people and spreadsheets write it, as YYYY-MM-DD. A time with no zone is on the date that it shows. */
export function readDate(text: string, reading: Reading): string {
  const date = dateShown(text, reading);
  const { hour, minute, second = '0', half, zone } = TIME_OF_DAY.exec(text)?.groups ?? {};
  if (!zone) return date;
  const hours = half ? (Number(hour) % 12) + (half.toUpperCase() === 'P' ? 12 : 0) : Number(hour);
  const time = 3600 * hours + 60 * Number(minute) + Number(/[1-9]/.test(second));
  const clock = Date.parse(date) / 1000 + time;
  const offset = offsetOf(zone, clock);
  if (offset === undefined)
    throw new BadValue(`${quoted(text)} has a time zone that is not known; give its offset from UTC`);
  return time === 0 ? date : dateOfMoment(clock - offset, []);
}
