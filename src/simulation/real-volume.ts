// Invents who traded a security's real volume. Most of it goes round and leaves nobody with a position.

import { closesBefore } from '../../projections/prices.ts';
import type { PlannedTrade } from './fails-plan.ts';
import type { Random } from './random.ts';

/** These two were fitted to what NSCC disclosed for the last quarter of 2020, and to nothing later. */
const FITTED = {
  /** The n-th largest member is as large as 1 / (n + 2) to this power. It sets the share of the five largest. */
  concentration: 1.3,
  /** The part of a security's volume that is left as positions, if a billion dollars of it trade. It sets the fund. */
  netShare: 0.083,
};

/** These are our assumptions [A]. */
const ASSUMED = {
  /** A security that trades ten times as much nets better: it leaves this many times the positions. */
  netOfTenfoldVolume: 6,
  /** The n-th largest member is party to no fail of over this many dollars divided by n. The first eight take any. */
  largestFail: 1e9,
  /** The days over which a member's lean fades to about a third. */
  leanDays: 5,
  /** How hard it leans. At 2, a usual lean puts 98% of its net trades on one side. */
  lean: 2,
};

/** A flat member ends each day with no position. A leaning one buys or sells the market for days. A mixed one has no view. */
const KINDS = ['leaning', 'leaning', 'flat', 'leaning', 'mixed'] as const;

/** Keeps each trade well inside the engine's limits. */
const MOST_IN_A_TRADE = { shares: 5e9, dollars: 2e9 };

/** Draws members, each as often as its weight says. */
function drawing(members: readonly string[], weights: readonly number[], random: Random): () => string {
  let total = 0;
  const bounds = weights.map((weight) => {
    total += weight;
    return total;
  });
  return () => members[Math.min(members.length - 1, closesBefore({ days: bounds }, random.between(0, total)))];
}

export class RealVolume {
  private readonly sizes: number[];
  private leans: number[];
  private buyer: () => string;
  private seller: () => string;
  private readonly anyone: () => string;
  private readonly dealer: () => string;
  private readonly holders: readonly string[];

  constructor(
    private readonly members: readonly string[],
    private readonly random: Random,
  ) {
    this.sizes = members.map((_, rank) => (rank + 3) ** -FITTED.concentration);
    this.leans = members.map(() => random.normal());
    this.holders = members.filter((_, rank) => this.kindOf(rank) !== 'flat');
    this.anyone = drawing(members, this.sizes, random);
    this.dealer =
      members.length === this.holders.length
        ? this.anyone
        : drawing(
            members,
            this.sizes.map((size, rank) => (this.kindOf(rank) === 'flat' ? size : 0)),
            random,
          );
    [this.buyer, this.seller] = [this.anyone, this.anyone];
  }

  /** The members that are large enough to fail, or to be failed to, by so many dollars. */
  partiesTo(dollars: number): readonly string[] {
    return this.holders.slice(0, Math.max(8, Math.ceil(ASSUMED.largestFail / dollars)));
  }

  /** Before each day of trading. */
  nextDay(): void {
    const kept = Math.exp(-1 / ASSUMED.leanDays);
    this.leans = this.leans.map((lean) => kept * lean + Math.sqrt(1 - kept * kept) * this.random.normal());
    [this.buyer, this.seller] = [1, -1].map((side) => {
      const weights = this.sizes.map((size, rank) => {
        const kind = this.kindOf(rank);
        return kind === 'flat'
          ? 0
          : kind === 'mixed'
            ? size
            : size * (1 + side * Math.tanh(ASSUMED.lean * this.leans[rank]));
      });
      return drawing(this.members, weights, this.random);
    });
  }

  /** The trades that leave positions. Each stands for many. */
  positions(shares: number, dollars: number): PlannedTrade[] {
    const share = Math.min(0.5, FITTED.netShare * (dollars / 1e9) ** (Math.log10(ASSUMED.netOfTenfoldVolume) - 1));
    const count = Math.max(1, Math.round(2 * (dollars / 1e6) ** 0.4));
    return this.random
      .split(Math.round(share * shares), count)
      .map((quantity) => ({ buyer: this.buyer(), seller: this.seller(), quantity }))
      .filter(({ buyer, seller, quantity }) => buyer !== seller && quantity > 0);
  }

  /** The rest of the volume: a dealer buys from a member, and sells the same back. */
  roundTrips(shares: number, priceMicros: number): PlannedTrade[] {
    const most = Math.min(MOST_IN_A_TRADE.shares, (MOST_IN_A_TRADE.dollars * 1e6) / priceMicros);
    const count = Math.ceil(shares / 2 / most);
    return Array.from({ length: Math.max(0, count) }).flatMap(() => {
      const [dealer, drawn, quantity] = [this.dealer(), this.anyone(), Math.round(shares / 2 / count)];
      const other = drawn === dealer ? this.members[Number(dealer === this.members[0])] : drawn;
      return [
        { buyer: dealer, seller: other, quantity },
        { buyer: other, seller: dealer, quantity },
      ];
    });
  }

  private kindOf(rank: number): (typeof KINDS)[number] {
    return KINDS[rank % KINDS.length];
  }
}
