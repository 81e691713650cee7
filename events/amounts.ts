import { Decimal as SharedDecimal } from 'decimal.js';

/** Private, because the shared constructor rounds at 20 digits and any caller can reconfigure it. */
export const Decimal = SharedDecimal.clone({ defaults: true, precision: 60, rounding: SharedDecimal.ROUND_HALF_UP });
export type Decimal = SharedDecimal;

export const MICROS_PER_CENT = 10_000;

/** Thrown where a result would leave the range in which integers are exact. The engine turns it into a refusal. */
export class AmountTooLarge extends RangeError {
  constructor() {
    super(`an amount or quantity would pass ${Number.MAX_SAFE_INTEGER} units, the most that can be held exactly`);
  }
}

export function exact(value: number): number {
  if (!(value <= Number.MAX_SAFE_INTEGER && value >= -Number.MAX_SAFE_INTEGER)) throw new AmountTooLarge();
  return value + 0; // adding zero turns -0 into 0
}

export function sum<T>(items: Iterable<T>, amountOf: (item: T) => number): number {
  let total = 0;
  for (const item of items) total = exact(total + amountOf(item));
  return total;
}

function scaled(text: string, units: number): number {
  const value = new Decimal(text).times(units);
  if (!value.isInteger()) throw new RangeError(`${text} has too many decimals`);
  return exact(value.toNumber());
}

export const toCents = (money: string): number => scaled(money, 100);
export const toMicros = (price: string): number => scaled(price, 1_000_000);

function withDecimals(units: number, decimals: number): string {
  const digits = String(Math.abs(units)).padStart(decimals + 1, '0');
  return `${units < 0 ? '-' : ''}${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}

export const formatCents = (cents: number): string => withDecimals(cents, 2);

/** Two decimals, or as many more as the price needs. */
export const formatMicros = (micros: number): string => withDecimals(micros, 6).replace(/0{1,4}$/, '');

/** Half away from zero. The denominator is positive. */
export function divideRounded(numerator: bigint, denominator: bigint): bigint {
  const away = numerator < 0n ? -denominator : denominator;
  return (2n * numerator + away) / (2n * denominator);
}

/** Quantity times price, rounded to the cent, half away from zero. `pricedPer` is 100 for a bond, else 1. */
export function valueCents(quantity: number, priceMicros: number, pricedPer: number): number {
  const unit = MICROS_PER_CENT * pricedPer;
  const raised = Math.abs(quantity) * priceMicros + unit / 2;
  if (raised > 2 ** 52) return exact(Number(divideRounded(BigInt(quantity) * BigInt(priceMicros), BigInt(unit))));
  const cents = Math.floor(raised / unit); // exact below 2^52: the quotient cannot round up to a whole number
  return quantity < 0 ? 0 - cents : cents;
}

/** What rounding added to that value, in ten-thousandths of a cent (millionths for a bond). */
export function valueResidue(quantity: number, priceMicros: number, pricedPer: number): number {
  const unit = MICROS_PER_CENT * pricedPer;
  const product = Math.abs(quantity) * priceMicros;
  const fraction = product > 2 ** 52 ? ((Math.abs(quantity) % unit) * (priceMicros % unit)) % unit : product % unit;
  const added = 2 * fraction >= unit ? unit - fraction : -fraction;
  return quantity < 0 ? 0 - added : added + 0;
}

/**
 * Rounds exact amounts (numerators of cents) that add up to nothing. The house's rounding account takes the other
 * side of what rounding added to each.
 */
export function roundEach(numerators: bigint[], denominator: bigint): { cents: number[]; roundingCents: number } {
  const rounded = numerators.map((numerator) => divideRounded(numerator, denominator));
  const added = rounded.reduce((total, cents, index) => total + cents * denominator - numerators[index], 0n);
  return { cents: rounded.map((cents) => exact(Number(cents))), roundingCents: Number(-added / denominator) };
}

export interface Ratio {
  readonly newShares: number;
  readonly oldShares: number;
}

const commonDivisor = (a: number, b: number): number => (b === 0 ? a : commonDivisor(b, a % b));

/** So many new shares for each share, in lowest terms. */
export function ratioOf(rate: string): Ratio {
  const micros = toMicros(rate);
  const divisor = commonDivisor(micros, 1_000_000);
  return { newShares: micros / divisor, oldShares: 1_000_000 / divisor };
}

/** Splits one after another, as one. */
export const together = (ratios: readonly Ratio[]): Ratio => ({
  newShares: ratios.reduce((product, { newShares }) => exact(product * newShares), 1),
  oldShares: ratios.reduce((product, { oldShares }) => exact(product * oldShares), 1),
});

/** A quantity after a split, cut towards zero to whole shares. */
export const cutToNewShares = (quantity: number, { newShares, oldShares }: Ratio): number =>
  exact(Number((BigInt(quantity) * BigInt(newShares)) / BigInt(oldShares)));

/** Shares out a total in proportion to weights, with the odd cents going by largest remainder and then in order. */
export function apportion(totalCents: number, weights: readonly Decimal[]): number[] {
  const whole = weights.reduce((total, weight) => total.plus(weight), new Decimal(0));
  if (whole.isZero()) return weights.map(() => 0);
  const shares = weights.map((weight) => weight.times(totalCents).dividedBy(whole));
  const cents = shares.map((share) => share.floor().toNumber());
  const byRemainder = shares
    .map((share, index) => ({ index, remainder: share.minus(cents[index]) }))
    .sort((a, b) => b.remainder.comparedTo(a.remainder));
  for (const { index } of byRemainder.slice(0, totalCents - sum(cents, Number))) cents[index]++;
  return cents;
}
