import { createHash } from 'node:crypto';

/** All the chance in a history. The same seed rolls the same. */
export function diceFor(seed) {
  let rolls = 0;
  const fraction = () => createHash('md5').update(`${seed}|${rolls++}`).digest().readUInt32BE() / 2 ** 32;
  const between = (least, most) => least + Math.floor(fraction() * (most - least + 1));
  const chance = (probability) => fraction() < probability;
  return {
    between,
    chance,
    pick: (list) => list[between(0, list.length - 1)],
    /** An optional field: there with this probability. */
    maybe: (probability, fields) => (chance(probability) ? fields : {}),
  };
}
