const MILLISECONDS_A_DAY = 86_400_000;

/** Days since 1970-01-01. */
export const dayNumber = (date: string): number => Date.parse(date) / MILLISECONDS_A_DAY;

export const dateOfDay = (day: number): string => new Date(day * MILLISECONDS_A_DAY).toISOString().slice(0, 10);

export const addDays = (date: string, days: number): string => dateOfDay(dayNumber(date) + days);

/** 0 is Sunday. */
export const weekdayOf = (date: string): number => new Date(date).getUTCDay();

export const isWeekday = (date: string): boolean => weekdayOf(date) % 6 !== 0;

/** Orders dates, member numbers and ids by code unit, the same in every locale. */
export const compareText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

export const laterOf = (a: string, b: string): string => (compareText(a, b) > 0 ? a : b);
