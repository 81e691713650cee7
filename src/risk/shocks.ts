import * as z from 'zod';
import { Decimal, exact } from '../../events/amounts.ts';
import * as v from '../../events/values.ts';
import type { Security } from '../../projections/reference.ts';

export const percent = z
  .union([z.string(), z.number().transform(String)], 'expected a percentage such as "-12.5"')
  .pipe(z.string().regex(/^[+-]?\d{1,6}(\.\d{1,8})?$/, 'expected a percentage such as "-12.5"'));

export const priceMoveFields = {
  percent: percent.refine((text) => Number(text) > -100, 'a price cannot fall by 100% or more'),
  cusip: v.cusip.optional(),
  class: v.securityClass.optional(),
};

export const namesOneTarget = (move: { cusip?: string; class?: string }): boolean => !(move.cusip && move.class);

export const priceMove = z.strictObject(priceMoveFields).refine(namesOneTarget, 'give a cusip or a class, not both');
export type PriceMove = z.output<typeof priceMove>;

export const isMoved = (move: PriceMove, security: Pick<Security, 'cusip' | 'class'>): boolean =>
  (move.cusip ?? security.cusip) === security.cusip && (move.class ?? security.class) === security.class;

/** Several moves compound. A price never rounds to nothing. */
export function movedPrice(priceMicros: number, moves: readonly PriceMove[]): number {
  if (moves.length === 0) return priceMicros;
  const moved = moves.reduce(
    (price, move) => price.times(new Decimal(move.percent).plus(100)).dividedBy(100),
    new Decimal(priceMicros),
  );
  return Math.max(1, exact(moved.round().toNumber()));
}

export const shocksSchema = z.array(z.strictObject({ name: v.text, moves: z.array(priceMove).min(1) })).max(1000);
export type Shock = z.input<typeof shocksSchema>[number];
export type GivenShock = z.output<typeof shocksSchema>[number];
