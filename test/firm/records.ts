// NSCC's records, laid out here by the guides' positions and with nothing of the product's, to hold its tables against.
import { Buffer } from 'node:buffer';

export const file = (name, content) => ({ name, content: [Buffer.from([content].flat().join('\n').concat('\n'))] });

/** Positions count from 1. */
export const record = (length, fields) =>
  Object.entries(fields).reduce(
    (line, [at, text]) => line.slice(0, at - 1) + text + line.slice(at - 1 + text.length),
    ' '.repeat(length),
  );

const digits = (value, length) => String(Math.round(Math.abs(value))).padStart(length, '0');
const signed = (value, length) => digits(value, length - 1) + (value < 0 ? '-' : '+');
const total = (lines, of) => lines.reduce((sum, line) => sum + of(line), 0);
const american = (date) => `${date.slice(5)}-${date.slice(0, 4)}`;

export function trade({
  cusip,
  quantity,
  price,
  traded,
  due,
  member = '2199',
  contra = '0202',
  netting = '6',
  result = '00',
  kind = '0',
}) {
  return record(477, {
    ...{
      1: kind,
      2: '0',
      18: `US${cusip}0`,
      30: '05',
      32: 'DT',
      34: digits(quantity, 11),
      45: price.toFixed(6).padStart(13, '0'),
    },
    ...{
      58: '110',
      61: traded.replaceAll('-', ''),
      78: '0',
      79: due.replaceAll('-', ''),
      87: quantity > 0 ? '1' : '2',
    },
    ...{ 248: member.padStart(8, '0'), 280: contra.padStart(8, '0'), 348: netting, 351: 'USD', 426: result },
    355: Math.abs(quantity * price)
      .toFixed(2)
      .padStart(17, '0'),
  });
}

/** Each line is [cusip, trades, deliveries, closing, price]. Money is in dollars. */
export function summary(date, lines, { lastBalance = 0, lastSettlement = 0, trades = 0, dividends = 0 } = {}) {
  const cents = (dollars) => signed(100 * dollars, 17);
  const value = ([, , , closing, price]) => closing * price;
  const balance = lastBalance + lastSettlement + trades + dividends;
  const [long, short] = [
    total(lines, (line) => Math.max(0, value(line))),
    total(lines, (line) => Math.min(0, value(line))),
  ];
  const sums = (column) =>
    signed(
      total(lines, (line) => line[column]),
      12,
    );
  return [
    { 1: 'HH', 3: 'SIAC-CNS-ACCOUNTING-SUMMARY-FOR-SETTLEMENT-OF', 49: american(date) },
    ...lines.map((line) => ({
      ...{
        1: 'S1',
        3: line[0],
        12: signed(line[1], 10),
        22: signed(0, 10),
        32: signed(line[2], 10),
        42: signed(line[3], 10),
      },
      ...{ 52: 'USD', 55: digits(1e6 * line[4], 12), 67: cents(value(line)) },
    })),
    {
      1: 'M1',
      3: 'USD',
      6: cents(lastBalance),
      23: cents(lastSettlement),
      40: cents(trades),
      57: cents(dividends),
      74: cents(0),
    },
    {
      1: 'M2',
      3: cents(balance),
      20: cents(long),
      37: cents(short),
      54: cents(long + short),
      71: cents(balance - long - short),
    },
    { 1: 'TT', 3: sums(1), 15: signed(0, 12), 27: sums(2), 39: sums(3), 51: digits(lines.length + 4, 6) },
  ].map((fields) => record(100, { ...fields, 96: '2199A' }));
}

/** Each line is [cusip, quantity, price]. */
export const activity = (date, lines) =>
  [
    { 1: 'H', 2: 'SIAC-CNS-SETTLEMENT-ACTIVITY-FOR-SETTLEMENT-OF-', 49: american(date) },
    ...lines.map(([cusip, quantity, price]) => ({
      ...{ 1: 'D', 2: cusip, 11: '000', 14: signed(quantity, 10), 24: 'USD' },
      ...{ 27: digits(1e6 * price, 12), 39: signed(100 * quantity * price, 17) },
    })),
    {
      ...{
        1: 'T',
        2: signed(
          total(lines, (line) => line[1]),
          10,
        ),
        12: 'USD',
      },
      ...{
        15: signed(
          total(lines, (line) => 100 * line[1] * line[2]),
          19,
        ),
        34: digits(lines.length + 2, 7),
      },
    },
  ].map((fields) => record(80, { ...fields, 76: '2199A' }));
