import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { mersenne } from 'pure-rand/generator/mersenne';
import { digestOf } from '../log/chain/chain.ts';

/** Seeded chance: the same seed gives the same market. */
export class Random {
  private readonly generator;

  constructor(seed: string) {
    this.generator = mersenne(Number.parseInt(digestOf(Buffer.from(seed)).slice(0, 8), 16));
  }

  between(low: number, high: number): number {
    return low + (high - low) * uniformFloat64(this.generator);
  }

  /** Both ends included. */
  integer(low: number, high: number): number {
    return Math.floor(this.between(low, high + 1));
  }

  chance(probability: number): boolean {
    return this.between(0, 1) < probability;
  }

  /** Evenly spread over the orders of magnitude. */
  magnitude(low: number, high: number): number {
    return low * (high / low) ** this.between(0, 1);
  }

  /** Close enough to a standard normal. */
  normal(): number {
    return this.between(-1, 1) + this.between(-1, 1) + this.between(-1, 1);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.integer(0, items.length - 1)];
  }

  /** Picks the n-th item about 1/n as often as the first, as with the sizes of firms and the volumes of stocks. */
  skewed<T>(items: readonly T[]): T {
    return items[Math.min(items.length, Math.floor(this.magnitude(1, items.length + 1))) - 1];
  }

  /** Up to so many of the items, without repeats. */
  some<T>(items: readonly T[], count: number): T[] {
    return [...new Set(Array.from({ length: items.length === 0 ? 0 : count }, () => this.pick(items)))];
  }

  /** Splits a total into whole parts of uneven size. Parts may be zero. */
  split(total: number, parts: number): number[] {
    const cuts = Array.from({ length: parts - 1 }, () => this.integer(0, total)).sort((a, b) => a - b);
    return [...cuts, total].map((cut, index) => cut - (index === 0 ? 0 : cuts[index - 1]));
  }
}
