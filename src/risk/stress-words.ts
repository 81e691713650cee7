// Shared by the command and the console.
import type { StressedHolding } from './stress.ts';

const STAND_INS: Partial<Record<StressedHolding['basis'], string>> = {
  class: 'moved with its class',
  haircut: 'moved by its haircut',
};

export const noteOn = ({ suspect, basis }: StressedHolding): string | null =>
  suspect ? 'SUSPECT MOVE' : (STAND_INS[basis] ?? null);

export const mostlyFrom = ([largest]: readonly StressedHolding[]): string | null =>
  largest
    ? `${largest.symbol ?? largest.cusip} ${Math.round(Number(largest.move))}%${largest.suspect ? ', suspect' : ''}`
    : null;

/** The table of each member's default. */
export const DEFAULT_COLUMNS = {
  rank: 'integer',
  member: 'text',
  shock: 'text',
  loss: 'amount',
  deposit: 'amount',
  uncovered: 'amount',
  mostlyFrom: 'text',
} as const;
