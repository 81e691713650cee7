// A moment falls on the market's day, which is New York's. Midnight in its own zone is how programs write a bare date.
import { dateOfDay } from '../../../events/dates.ts';

const SECONDS_A_DAY = 86_400;

/** Hours east of UTC. IST and other names that several zones share are left out, and so refused. */
const OFFSETS: Readonly<Record<string, number>> = {
  ...{ Z: 0, UT: 0, UTC: 0, GMT: 0, EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7 },
  ...{ BST: 1, CET: 1, CEST: 2, EET: 2, EEST: 3, HKT: 8, SGT: 8, JST: 9, KST: 9, AEST: 10, AEDT: 11 },
};
const NEW_YORK = 'America/New_York';
const REGIONS: Readonly<Record<string, string>> = {
  ET: NEW_YORK,
  CT: 'America/Chicago',
  MT: 'America/Denver',
  PT: 'America/Los_Angeles',
};

const clocks = new Map<string, Intl.DateTimeFormat>();

/** Seconds east of UTC at a moment, for an offset such as `-05:00`, an abbreviation or a region. Undefined if it is none. */
export function offsetOf(zone: string, seconds: number): number | undefined {
  const name = zone.toUpperCase();
  const [, sign, hours, minutes = '0'] = /^(?:UTC|GMT)?([+-])(\d\d?)(?::?(\d\d))?$/.exec(name) ?? [];
  if (sign) return Number(`${sign}60`) * (60 * Number(hours) + Number(minutes));
  if (name in OFFSETS) return 3600 * OFFSETS[name];
  if (!(name in REGIONS || name.includes('/'))) return undefined;
  try {
    const timeZone = REGIONS[name] ?? name;
    const clock =
      clocks.get(name) ?? new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
    clocks.set(name, clock);
    return Date.parse(`${clock.format(1000 * seconds).replace(' ', 'T')}Z`) / 1000 - Math.floor(seconds);
  } catch {
    return undefined;
  }
}

export const dateOfClock = (seconds: number): string => dateOfDay(Math.floor(seconds / SECONDS_A_DAY));

/** `zones` are those in which the moment may have been written. */
export function dateOfMoment(seconds: number, zones: readonly string[] = ['UTC']): string {
  const clockIn = (zone: string): number => seconds + (offsetOf(zone, seconds) ?? Number.NaN);
  return dateOfClock(zones.map(clockIn).find((clock) => clock % SECONDS_A_DAY === 0) ?? clockIn(NEW_YORK));
}
