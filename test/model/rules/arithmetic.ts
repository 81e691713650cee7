import { createHash } from 'node:crypto';

// Money is BigInt cents and prices are BigInt millionths, so the model rounds only where a rule says so.

function scaled(text, decimals) {
  const [whole, fraction = ''] = text.split('.');
  return BigInt(whole + fraction.padEnd(decimals, '0'));
}

export const cents = (text) => scaled(text, 2);
export const micros = (text) => scaled(text, 6);

export function dollars(amount) {
  const digits = String(amount < 0n ? -amount : amount).padStart(3, '0');
  return `${amount < 0n ? '-' : ''}${digits.slice(0, -2)}.${digits.slice(-2)}`;
}

/** Half away from zero. */
export const divide = (top, bottom) => (top < 0n ? -divide(-top, bottom) : (2n * top + bottom) / (2n * bottom));

export const isBond = (security) => security.class.endsWith('bond');

/** The value of `quantity / per` shares. A bond's price is a percentage of face. */
export const worth = (security, quantity, price, per = 1) =>
  divide(BigInt(quantity) * price, BigInt(per) * (isBond(security) ? 1_000_000n : 10_000n));

export const shares = (list) => list.reduce((total, each) => total + each.quantity, 0);
export const sumOf = (amounts) => amounts.reduce((total, each) => total + each, 0n);

/** Sorted by a list of keys, the first deciding first. Ties keep their order. */
export const sorted = (list, keysOf) =>
  list.toSorted((a, b) => {
    const [left, right] = [keysOf(a), keysOf(b)];
    const at = left.findIndex((key, place) => key !== right[place]);
    return at < 0 ? 0 : left[at] < right[at] ? -1 : 1;
  });

export const draw = ({ seed, date }, purpose, cusip, member) =>
  createHash('sha256').update(`${seed}|${date}|${purpose}|${cusip}|${member}`).digest().readUIntBE(0, 6);
