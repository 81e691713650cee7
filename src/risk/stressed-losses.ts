// Each member's loss if it defaulted now and prices then took a given path.
import { exact, sum, valueCents } from '../../events/amounts.ts';
import type { Books } from '../../projections/books.ts';
import { type Guaranteed, guaranteedBy, owedAlready } from '../defaults/guaranteed.ts';
import type { Log } from '../log/log.ts';
import type { RiskModel } from '../rules/clearing-fund/classification.ts';
import { valueAt } from '../rules/marks.ts';
import { TRANCHES, trancheOf } from '../rules/membership/guarantee.ts';
import { Tally } from '../rules/tally.ts';
import type { PriceMove } from './shocks.ts';
import { isMoved, movedPrice } from './shocks.ts';
import type { PastMoves } from './worst-days.ts';

export interface StressedSecurity extends Pick<Guaranteed, 'security' | 'mark'> {
  readonly holders: readonly { member: string; quantity: number }[];
  readonly grossCents: number;
}

/** The closes of the close-out's days, in millionths: one path for the longs, and one for the shorts. */
export type Path = (held: StressedSecurity) => readonly [long: readonly number[], short: readonly number[]];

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
      const net = new Map<string, number>();
      for (const { member, quantity, moneyCents } of legs) {
        owed.add(member, moneyCents);
        net.set(member, exact((net.get(member) ?? 0) + quantity));
      }
      const holders = [...net].flatMap(([member, quantity]) =>
        quantity === 0 || !books.memberships.isActive(member) ? [] : { member, quantity },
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
      for (const { member, quantity } of held.holders) {
        let cents = 0;
        for (let done = 0, left = quantity; done < TRANCHES; done++) {
          const sold = trancheOf(left, done);
          cents += valueCents(sold, (quantity > 0 ? long : short)[done], held.mark.pricedPer);
          left -= sold;
        }
        proceeds.add(member, cents);
      }
    }
    return (member) => Math.max(0, this.owed.of(member) - proceeds.of(member));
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

/** The value that had no history of its own in a span. */
export interface StandIns {
  byClassCents: number;
  byHaircutCents: number;
}

/** With no history there a security moves with its class, or failing that by its haircut against each holder [A]. */
export const pastPath =
  (past: PastMoves, start: number, model: RiskModel, standIns: StandIns): Path =>
  ({ security, mark, grossCents }) => {
    const times = (factor: number): number => Math.max(1, exact(Math.round(mark.priceMicros * factor)));
    const own = past.own(security.cusip, start);
    const moves = own ?? past.ofClass(security.class, start);
    if (!own) standIns[moves ? 'byClassCents' : 'byHaircutCents'] += grossCents;
    if (moves) return [moves.map(times), moves.map(times)];
    const { treatment } = model.riskOf(security.cusip);
    const haircut =
      Number('percent' in treatment ? treatment.percent : model.parameters['fund.haircut.illiquid']) / 100;
    return [flat(times(1 - haircut)), flat(times(1 + haircut))];
  };
