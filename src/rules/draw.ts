import type { Day } from '../../projections/settlement-day.ts';
import { hashOfEnding } from './hash-of-ending.ts';

/**
 * Members' random numbers for a day and a security (Procedure VII.E.4; Addendum C step 2). The formula is ours [A],
 * so that anyone can recompute it: the first six bytes of SHA-256 of `seed|date|purpose|cusip|member`.
 */
export function draws(
  { seed, date }: Pick<Day, 'seed' | 'date'>,
  purpose: 'allocation' | 'borrow' | 'exit',
  cusip: string,
): (member: string) => number {
  return hashOfEnding(`${seed}|${date}|${purpose}|${cusip}|`);
}
