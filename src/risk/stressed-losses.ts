// Each member's loss if it defaulted now and prices then took a given path.

import { exact, sum, valueCents } from '../../events/amounts.ts';
import type { Books } from '../../projections/books.ts';
import { type Guaranteed, guaranteedBy, owedAlready } from '../defaults/guaranteed.ts';
import type { Log } from '../log/log.ts';
import type { RiskModel } from '../rules/clearing-fund/classification.ts';
import { groupBy } from '../rules/group-by.ts';
import { valueAt } from '../rules/marks.ts';
import { TRANCHES, trancheOf } from '../rules/membership/guarantee.ts';
import { Tally } from '../rules/tally.ts';
import type { PriceMove } from './shocks.ts';
import { isMoved, movedPrice } from './shocks.ts';
import type { PastMoves } from './worst-days.ts';

export interface StressedSecurity extends Pick<Guaranteed, 'security' | 'mark'> {
  /** `costCents` has open positions at the latest close, and trades that are not due at their contract money. */
  readonly holders: readonly { member: string; quantity: number; costCents: number }[];
  readonly grossCents: number;
}

/** The closes of the close-out's days, in millionths: one path for the longs, and one for the shorts. */
export type Path = (held: StressedSecurity) => readonly [long: readonly number[], short: readonly number[]];

export interface HoldingLoss {
  readonly held: StressedSecurity;
  readonly quantity: number;
  readonly prices: readonly number[];
  readonly lossCents: number;
}

function proceedsOf({ mark }: StressedSecurity, quantity: number, prices: readonly number[]): number {
  let cents = 0;
  for (let done = 0, left = quantity; done < TRANCHES; done++) {
    const sold = trancheOf(left, done);
    cents += valueCents(sold, prices[done], mark.pricedPer);
    left -= sold;
  }
  return cents;
}

export class StressedBooks {
  private constructor(
    readonly books: Books,
    readonly held: readonly StressedSecurity[],
    private readonly owed: Tally,
  ) {}

  static async of(log: Log, books: Books): Promise<StressedBooks> {
    const owed = owedAlready(books);
    const held: StressedSecurity[] = [];
    for (const { security, mark, legs } of (await guaranteedBy(log, books))()) {
      const net = new Map<string, { member: string; quantity: number; costCents: number }>();
      for (const { member, quantity, moneyCents, due } of legs) {
        owed.add(member, moneyCents);
        const own = net.get(member) ?? { member, quantity: 0, costCents: 0 };
        own.quantity = exact(own.quantity + quantity);
        own.costCents += due === undefined ? valueAt(mark, quantity) : moneyCents;
        net.set(member, own);
      }
      const holders = [...net.values()].filter(
        ({ member, quantity }) => quantity !== 0 && books.memberships.isActive(member),
      );
      const grossCents = sum(holders, ({ quantity }) => Math.abs(valueAt(mark, quantity)));
      if (holders.length > 0) held.push({ security, mark, holders, grossCents });
    }
    return new StressedBooks(books, held, owed);
  }

  lossesUnder(path: Path): (member: string) => number {
    const proceeds = new Tally(this.books);
    for (const held of this.held) {
      const [long, short] = path(held);
      for (const { member, quantity } of held.holders)
        proceeds.add(member, proceedsOf(held, quantity, quantity > 0 ? long : short));
    }
    return (member) => Math.max(0, this.owed.of(member) - proceeds.of(member));
  }

  /** For some members, the holdings that lose most, largest first. */
  largestLosses(path: Path, members: ReadonlySet<string>, count: number): Map<string, HoldingLoss[]> {
    const losses: (HoldingLoss & { member: string })[] = [];
    for (const held of this.held) {
      const holders = held.holders.filter(({ member }) => members.has(member));
      const [long, short] = holders.length > 0 ? path(held) : [[], []];
      for (const { member, quantity, costCents } of holders) {
        const prices = quantity > 0 ? long : short;
        const lossCents = costCents - proceedsOf(held, quantity, prices);
        if (lossCents > 0) losses.push({ member, held, quantity, prices, lossCents });
      }
    }
    losses.sort((a, b) => b.lossCents - a.lossCents);
    return new Map([...groupBy(losses, ({ member }) => member)].map(([member, own]) => [member, own.slice(0, count)]));
  }
}

const flat = (priceMicros: number): number[] => new Array<number>(TRANCHES).fill(priceMicros);

/** The moved closes stand for all three days. */
export const givenPath =
  (moves: readonly PriceMove[]): Path =>
  ({ security, mark }) => {
    const prices = flat(
      movedPrice(
        mark.priceMicros,
        moves.filter((move) => isMoved(move, security)),
      ),
    );
    return [prices, prices];
  };

/** With no history there a security moves with its class, or failing that by its haircut against each holder [A]. */
export const pastPath =
  (past: PastMoves, start: number, model: RiskModel): Path =>
  ({ security, mark }) => {
    const times = (factor: number): number => Math.max(1, exact(Math.round(mark.priceMicros * factor)));
    const moves = past.own(security.cusip, start) ?? past.ofClass(security.class, start);
    if (moves) return [moves.map(times), moves.map(times)];
    const { treatment } = model.riskOf(security.cusip);
    const haircut =
      Number('percent' in treatment ? treatment.percent : model.parameters['fund.haircut.illiquid']) / 100;
    return [flat(times(1 - haircut)), flat(times(1 + haircut))];
  };

/** What a security moves with in a past span. */
export const basisOf = (past: PastMoves, start: number, { security }: StressedSecurity): 'own' | 'class' | 'haircut' =>
  past.own(security.cusip, start) ? 'own' : past.ofClass(security.class, start) ? 'class' : 'haircut';
