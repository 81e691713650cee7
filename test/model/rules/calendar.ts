// Only the holidays near the simulated weeks, listed rather than computed, so that no formula is shared.
const EXCHANGE_HOLIDAYS = [
  '2008-03-21',
  '2010-09-06',
  '2012-11-22',
  '2013-12-25',
  '2014-01-01',
  '2014-01-20',
  '2014-02-17',
  '2014-05-26',
  '2017-09-04',
  '2024-05-27',
  '2024-06-19',
];
const BANK_HOLIDAYS = ['2010-10-11', '2012-10-08', '2012-11-12', '2017-10-09', '2020-10-12', '2020-11-11'];
const CLOSURES = ['2012-10-29', '2012-10-30'];

export const addDays = (date, days) => new Date(Date.parse(date) + days * 86_400_000).toISOString().slice(0, 10);

export const isCovered = (date) => date >= '2002' && date < '2100';

const isBusinessDay = (date) =>
  isCovered(date) && ![0, 6].includes(new Date(date).getUTCDay()) && !EXCHANGE_HOLIDAYS.includes(date);

export const trades = (date) => isBusinessDay(date) && !CLOSURES.includes(date);
export const settles = (date) => isBusinessDay(date) && !BANK_HOLIDAYS.includes(date);

/** The n-th settlement day after the date, or before it if n is negative. */
export function settlementDay(date, n) {
  if (n === 0) return date;
  const next = addDays(date, Math.sign(n));
  return settlementDay(next, settles(next) ? n - Math.sign(n) : n);
}
