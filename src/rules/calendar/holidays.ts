// The calendars that a new log records. Sources: NYSE Rule 7.2, and the Federal Reserve's holiday schedule (K.8).
import { addDays, weekdayOf } from '../../../events/dates.ts';
import type { Edition } from '../../../projections/rulebook.ts';

const FIRST_YEAR = 2002;
const LAST_YEAR = 2099;

const SUNDAY = 0;
const MONDAY = 1;
const THURSDAY = 4;
const SATURDAY = 6;

/** The first such weekday on or after a date. */
const firstFrom = (date: string, weekday: number): string => addDays(date, (weekday - weekdayOf(date) + 7) % 7);

/** Easter Sunday by the anonymous Gregorian computus. */
function easter(year: number): string {
  const golden = year % 19;
  const century = Math.floor(year / 100);
  const lunar = Math.floor((century - Math.floor((century + 8) / 25) + 1) / 3);
  const epact = (19 * golden + century - Math.floor(century / 4) - lunar + 15) % 30;
  const toSunday = (32 + 2 * (century % 4) + 2 * Math.floor((year % 100) / 4) - epact - (year % 4)) % 7;
  return addDays(`${year}-03-22`, epact + toSunday - 7 * Math.floor((golden + 11 * epact + 22 * toSunday) / 451));
}

/** A Sunday holiday moves to Monday. A Saturday one moves to Friday, or is not observed at all. */
function observed(date: string, saturday: 'friday' | 'lost'): string[] {
  if (weekdayOf(date) === SUNDAY) return [addDays(date, 1)];
  if (weekdayOf(date) === SATURDAY) return saturday === 'friday' ? [addDays(date, -1)] : [];
  return [date];
}

function exchangeHolidays(year: number): string[] {
  return [
    ...observed(`${year}-01-01`, 'lost'),
    firstFrom(`${year}-01-15`, MONDAY), // Martin Luther King Jr. Day
    firstFrom(`${year}-02-15`, MONDAY), // Washington's Birthday
    addDays(easter(year), -2), // Good Friday
    firstFrom(`${year}-05-25`, MONDAY), // Memorial Day
    ...(year >= 2022 ? observed(`${year}-06-19`, 'friday') : []),
    ...observed(`${year}-07-04`, 'friday'),
    firstFrom(`${year}-09-01`, MONDAY), // Labor Day
    firstFrom(`${year}-11-22`, THURSDAY), // Thanksgiving
    ...observed(`${year}-12-25`, 'friday'),
  ];
}

/** The Federal Reserve's holidays on which the exchange trades. */
function bankHolidays(year: number): string[] {
  return [
    firstFrom(`${year}-10-08`, MONDAY), // Columbus Day
    ...observed(`${year}-11-11`, 'lost'), // Veterans Day
  ];
}

export function builtInCalendar(): Edition['calendar'] {
  const years = Array.from({ length: LAST_YEAR - FIRST_YEAR + 1 }, (_, offset) => FIRST_YEAR + offset);
  return {
    from: `${FIRST_YEAR}-01-01`,
    through: `${LAST_YEAR}-12-31`,
    exchangeHolidays: years.flatMap(exchangeHolidays),
    bankHolidays: years.flatMap(bankHolidays),
    closures: [
      { date: '2004-06-11', standing: 'A' },
      { date: '2007-01-02', standing: 'P' },
      { date: '2012-10-29', standing: 'P' },
      { date: '2012-10-30', standing: 'P' },
      { date: '2018-12-05', standing: 'P' },
      { date: '2025-01-09', standing: 'P' },
    ],
  };
}
