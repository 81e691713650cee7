import { hash } from 'node:crypto';
import type { Day } from '../../projections/settlement-day.ts';

/**
 * Members' random numbers for a day and a security (Procedure VII.E.4; Addendum C step 2). The formula is ours [A],
 * so that anyone can recompute it: the first six bytes of SHA-256 of `seed|date|purpose|cusip|member`.
 */
export function draws(
  { seed, date }: Pick<Day, 'seed' | 'date'>,
  purpose: 'allocation' | 'borrow' | 'exit',
  cusip: string,
): (member: string) => number {
  let text: Buffer | undefined;
  let width = -1;
  return (member) => {
    // Member numbers are ASCII and mostly of one width. Writing over the last halves the cost of a draw.
    if (!text || member.length !== width) text = Buffer.from(`${seed}|${date}|${purpose}|${cusip}|${member}`);
    width = member.length;
    for (let at = 0; at < width; at++) text[text.length - width + at] = member.charCodeAt(at);
    const digest = hash('sha256', text, 'binary');
    let number = 0;
    for (let byte = 0; byte < 6; byte++) number = number * 256 + digest.charCodeAt(byte);
    return number;
  };
}
