import type { Books } from '../../projections/books.ts';
import type { Position } from '../../projections/cns-accounts.ts';
import type { Listing } from './listings.ts';
import type { Random } from './random.ts';

/** What the members of a simulated market see when they act. */
export interface Scene {
  readonly books: Books;
  readonly random: Random;
  readonly members: readonly string[];
  readonly listings: readonly Listing[];
  readonly date: string;
  /** 0 on the first day. */
  readonly dayIndex: number;
}

export type PositionIn = Position & { readonly cusip: string };

export const allPositions = ({ books }: Scene): PositionIn[] =>
  books.accounts
    .cusips()
    .flatMap((cusip) => books.accounts.positionsIn(cusip).map((position) => ({ ...position, cusip })));

export const isStock = ({ books }: Scene, cusip: string): boolean =>
  books.reference.security(cusip).maturity === undefined;
