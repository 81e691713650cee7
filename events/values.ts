import * as z from 'zod';
import { Decimal } from './amounts.ts';

/** A member number keeps four digits, so one that lost its leading zeros is the same member. */
export const member = z
  .string()
  .regex(/^[A-Za-z0-9][A-Za-z0-9_-]{0,15}$/, 'expected a member number of up to 16 letters or digits, such as "0101"')
  .overwrite((text) => (/^\d+$/.test(text) ? text.replace(/^0+/, '').padStart(4, '0') : text))
  .meta({ kind: 'member' });

export const cusip = z
  .string()
  .regex(/^[0-9A-Za-z*@#]{9}$/, 'expected a CUSIP of nine letters and digits')
  .toUpperCase()
  .meta({ kind: 'cusip' });

export const date = z.iso.date('expected a date as YYYY-MM-DD').meta({ kind: 'date' });

export const MAX_ID_LENGTH = 64;

export const id = z
  .string()
  .min(1, 'expected an id, not empty text')
  .max(MAX_ID_LENGTH, `expected an id of at most ${MAX_ID_LENGTH} characters`)
  .regex(/^[^\p{Cc}\p{Cs}]*$/u, 'expected an id without control characters')
  .meta({ kind: 'id' });

export const text = z.string().max(500, 'expected at most 500 characters');

export const flag = z.boolean('expected true or false');

export const integer = z.int('expected a whole number, at most 9007199254740991');
export const quantity = integer.min(1, 'expected a quantity above zero');
export const quantityOrZero = integer.min(0, 'expected a quantity of zero or more');

/** A decimal string in one spelling, so that equal amounts are equal text. */
function decimal(noun: string, decimals: number, least: 'any' | 'zero' | 'above zero') {
  const shape = new RegExp(`^-?\\d{1,40}(\\.\\d{1,${decimals}}0{0,40})?$`);
  const largest = new Decimal(Number.MAX_SAFE_INTEGER).dividedBy(new Decimal(10).pow(decimals));
  return z
    .string(`expected ${noun} as a decimal string, such as "10.50"`)
    .regex(shape, { error: `expected ${noun} with at most ${decimals} decimals, such as "10.50"`, abort: true })
    .check((context) => {
      const value = new Decimal(context.value);
      const complain = (message: string) => context.issues.push({ code: 'custom', message, input: context.value });
      if (value.abs().greaterThan(largest)) complain(`expected ${noun} of at most ${largest}`);
      else if (least === 'above zero' && !value.greaterThan(0)) complain(`expected ${noun} above zero`);
      else if (least === 'zero' && value.lessThan(0)) complain(`expected ${noun} of zero or more`);
      else context.value = value.toFixed(Math.max(2, value.decimalPlaces()));
    })
    .meta({ kind: 'decimal' });
}

export const money = decimal('an amount', 2, 'any');
export const moneyOrZero = decimal('an amount', 2, 'zero');
export const positiveMoney = decimal('an amount', 2, 'above zero');
export const price = decimal('a price', 6, 'above zero');
export const rate = decimal('a rate', 6, 'zero');
export const positiveRate = decimal('a rate', 6, 'above zero');
export const percentage = decimal('a percentage', 6, 'zero').refine(
  (text) => Number(text) <= 100,
  'expected at most 100',
);

/** Snapshots store a sub-account by its place here, so a new one goes last. */
export const SUB_ACCOUNTS = ['A', 'C', 'D', 'E', 'G', 'H', 'R', 'S'] as const;
export const anySubAccount = z.enum(SUB_ACCOUNTS);
export type SubAccount = z.infer<typeof anySubAccount>;

/** Those that an instruction can name. R and S are ACATS's own. */
export const subAccount = anySubAccount.exclude(['R', 'S']);

export const cycle = z.enum(['night', 'day']);
export type Cycle = z.infer<typeof cycle>;

export const cycleOrBoth = z.enum(['night', 'day', 'both']);
export const cyclesOf = (named: z.infer<typeof cycleOrBoth>): Cycle[] =>
  named === 'both' ? ['night', 'day'] : [named];

export const securityClass = z.enum(['equity', 'etp', 'uit', 'mutual-fund', 'corporate-bond', 'municipal-bond']);
export type SecurityClass = z.infer<typeof securityClass>;

/** Best first. */
// biome-ignore format: a scale reads better across
export const RATINGS = [
  'AAA', 'AA+', 'AA', 'AA-', 'A+', 'A', 'A-', 'BBB+', 'BBB', 'BBB-', 'BB+', 'BB', 'BB-',
  'B+', 'B', 'B-', 'CCC+', 'CCC', 'CCC-', 'CC', 'C', 'D', 'NR',
] as const;
export const rating = z.enum(RATINGS);
export type Rating = z.infer<typeof rating>;

/** F: stated in a filing. P: from other public material. A: our assumption. */
export const standing = z.enum(['F', 'P', 'A']);
export type Standing = z.infer<typeof standing>;
