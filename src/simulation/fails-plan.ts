// Invents, for one security and day, who fails and the trades that leave them short. It decides nothing for the
// engine: who is left long, and every age, comes out of the netting and the cycles.
import { sum } from '../../events/amounts.ts';
import type { Random } from './random.ts';

export interface PlannedTrade {
  readonly buyer: string;
  readonly seller: string;
  readonly quantity: number;
}

export interface DayPlan {
  /** What each failing member is to leave undelivered. It adds up to the SEC's figure. */
  readonly fails: ReadonlyMap<string, number>;
  /** Beside any that were given. */
  readonly trades: readonly PlannedTrade[];
  /** Each member's purchases less its sales. */
  readonly bought: ReadonlyMap<string, number>;
  /** The most that each member can still be long at the close, whatever the draw. */
  readonly longAtMost: ReadonlyMap<string, number>;
}

const NOTHING = new Map<string, number>();

/** How much a security trades whose volume is not known: so many times its fail, up to a value for each ring. */
export interface InventedVolume {
  readonly timesFail: readonly [number, number];
  readonly mostDollars: number;
}

export const INVENTED_VOLUME = {
  /** With `UNEVEN`, it makes the day's trades net by about 98%, as NSCC's do. */
  alone: { timesFail: [100, 400], mostDollars: 5e9 },
  /** Beside real volumes it must not outweigh them. */
  besideReal: { timesFail: [10, 40], mostDollars: 2e7 },
} as const satisfies Record<string, InventedVolume>;
const UNEVEN = 0.05;
/** Keeps each trade well inside the engine's limits, however large the fail. */
const MOST_SHARES_IN_A_RING = 5e9;

/** Old fails clear first, so some linger and age while others come and go. */
function planFails(
  total: number,
  before: ReadonlyMap<string, number>,
  members: readonly string[],
  size: number,
  random: Random,
  sellers: string[],
) {
  const fails = new Map<string, number>();
  let left = total;
  for (const [member, quantity] of [...before].reverse()) {
    const kept = Math.min(left, random.chance(0.15) ? 0 : quantity);
    if (kept > 0) fails.set(member, kept);
    left -= kept;
  }
  const kept = new Map([...fails].reverse());
  // Half of the members at most, so that somebody is left to buy.
  const most = Math.min(1 + size, Math.floor(members.length / 2));
  for (const quantity of random.split(left, random.integer(1, most))) {
    const member = kept.size < most ? (sellers.shift() ?? random.skewed(members)) : random.pick([...kept.keys()]);
    if (quantity > 0) kept.set(member, (kept.get(member) ?? 0) + quantity);
  }
  return kept;
}

/** `volume` has the day's other trades, or says how many to invent. New fails fall on those that have sold most. */
export function planDay(
  total: number,
  dollars: number,
  before: DayPlan | undefined,
  members: readonly string[],
  random: Random,
  volume: readonly PlannedTrade[] | InventedVolume,
): DayPlan {
  const trades: PlannedTrade[] = [];
  const bought = new Map<string, number>();
  function count({ buyer, seller, quantity }: PlannedTrade): void {
    bought.set(buyer, (bought.get(buyer) ?? 0) + quantity);
    bought.set(seller, (bought.get(seller) ?? 0) - quantity);
  }
  function trade(buyer: string, seller: string, quantity: number): void {
    if (quantity > 0 && buyer !== seller) count(trades[trades.push({ buyer, seller, quantity }) - 1]);
  }
  if (!('timesFail' in volume)) volume.forEach(count);
  if (total === 0) return { fails: NOTHING, trades, bought, longAtMost: NOTHING };

  // 1 for a fail of some thousands of dollars, up to 5 for tens of millions.
  const size = Math.max(1, Math.min(5, String(Math.round(dollars)).length - 3));
  const sellers = [...bought]
    .filter(([, quantity]) => quantity < 0)
    .sort(([, a], [, b]) => a - b)
    .map(([member]) => member);
  const fails = planFails(total, before?.fails ?? NOTHING, members, size, random, sellers);
  const rest = members.filter((member) => !fails.has(member));
  const others = rest.length > 0 ? rest : members;
  const anotherMember = (): string => (random.chance(0.6) ? random.skewed(others) : random.pick(others));

  for (const [member, quantity] of fails) {
    const needed =
      quantity - (before?.fails.get(member) ?? 0) + (before?.longAtMost.get(member) ?? 0) + (bought.get(member) ?? 0);
    if (needed <= 0) continue;
    for (const lot of random.split(Math.ceil(needed * random.between(1, 1.5)), size + 1))
      trade(anotherMember(), member, lot);
  }
  // Real trades net away because firms sell what they buy. Rings do that in few rows: each stands for many trades.
  if ('timesFail' in volume) {
    const mostShares = Math.min(MOST_SHARES_IN_A_RING, (volume.mostDollars * total) / dollars);
    for (const part of random.split(Math.ceil(total * random.magnitude(...volume.timesFail)), size)) {
      const ring = Array.from({ length: size + 1 }, anotherMember);
      const shares = Math.min(mostShares, part / ring.length);
      for (const [place, seller] of ring.entries())
        trade(ring[(place + 1) % ring.length], seller, Math.round(shares * random.between(1 - UNEVEN, 1 + UNEVEN)));
    }
  }

  const longAtMost = new Map<string, number>();
  for (const member of new Set([...(before?.longAtMost.keys() ?? []), ...bought.keys()])) {
    const long = Math.min(
      total,
      sum([before?.longAtMost.get(member), bought.get(member)], (part) => part ?? 0),
    );
    if (long > 0 && !fails.has(member)) longAtMost.set(member, long);
  }
  return { fails, trades, bought, longAtMost };
}
