import { hash } from 'node:crypto';
import type { Day } from '../../projections/settlement-day.ts';

/**
 * A member's random number for a day and a security (Procedure VII.E.4; Addendum C step 2). The formula is ours [A],
 * so that anyone can recompute it: the first six bytes of SHA-256 of `seed|date|purpose|cusip|member`.
 */
export function draw(
  { seed, date }: Pick<Day, 'seed' | 'date'>,
  purpose: 'allocation' | 'borrow',
  cusip: string,
  member: string,
): number {
  const digest = hash('sha256', `${seed}|${date}|${purpose}|${cusip}|${member}`, 'binary');
  let number = 0;
  for (let byte = 0; byte < 6; byte++) number = number * 256 + digest.charCodeAt(byte);
  return number;
}
