// The invented securities of a simulated market, and their prices.
import { cusipCheckDigit } from '../../events/cusip.ts';
import { addDays } from '../../events/dates.ts';
import type { SubmissionInput } from '../../events/vocabulary.ts';
import type { Random } from './random.ts';

type Details = SubmissionInput & { type: 'Security' };

export interface Listing {
  details: Details;
  priceMicros: number;
  /** The standard deviation of a day's return. */
  readonly volatility: number;
  /** Shares of a typical trade, or dollars of face. */
  readonly lot: number;
  /** How often a short has not got the shares. */
  readonly scarcity: number;
}

/** Issuer numbers from 990000 are set aside for private use, so none of these is a real security. */
export function inventedCusip(issuer: number, issue = '10'): string {
  const base = `99${issuer.toString(36).toUpperCase().padStart(4, '0')}${issue}`;
  return base + cusipCheckDigit(base);
}

/** Two in three are listed stocks. The rest repeat this mix, so that even a small market has one of each. */
function kindOf(index: number, from: string): Omit<Details, 'type' | 'cusip'> {
  const maturity = addDays(from, 365 * (2 + (index % 17)));
  const others: Omit<Details, 'type' | 'cusip'>[] = [
    { class: 'etp' },
    { otc: true },
    { class: 'corporate-bond', maturity, rating: index % 2 === 0 ? 'A' : 'BB' },
    { otc: true, cnsEligible: false },
    { class: 'municipal-bond', maturity, rating: 'BBB', sector: 'revenue' },
    { class: 'uit' },
    { cnsEligible: false },
  ];
  return index % 3 === 2 ? others[Math.floor(index / 3) % others.length] : {};
}

const symbolOf = (index: number): string =>
  `SIM${[...index.toString(26)].map((digit) => String.fromCharCode(65 + Number.parseInt(digit, 26))).join('')}`;

export function inventListings(count: number, from: string, random: Random): Listing[] {
  return Array.from({ length: count }, (_, index) => {
    const kind = kindOf(index, from);
    const isBond = kind.maturity !== undefined;
    const symbol = symbolOf(index);
    const dollars = isBond ? random.between(95, 108) : kind.otc ? random.magnitude(0.4, 4) : random.magnitude(12, 200);
    return {
      details: {
        type: 'Security',
        cusip: inventedCusip(index),
        symbol,
        description: `Simulated ${kind.class ?? 'equity'} ${symbol}`,
        ...kind,
      },
      priceMicros: Math.round(dollars * 100) * 10_000,
      volatility: isBond ? 0.002 : kind.otc ? 0.04 : random.between(0.008, 0.022),
      lot: isBond ? 5000 : kind.otc ? 1000 : 100,
      scarcity: index % 4 === 1 ? 0.45 : 0.06,
    };
  });
}

/** A price near another, in whole cents. */
export const near = (priceMicros: number, change: number): number =>
  Math.max(1, Math.round((priceMicros * (1 + change)) / 10_000)) * 10_000;

/** One day's move: part the whole market's, part each security's own. */
export function movePrices(listings: readonly Listing[], random: Random): void {
  const market = random.normal() * (random.chance(0.03) ? 2.5 : 1);
  for (const listing of listings) {
    listing.priceMicros = near(listing.priceMicros, listing.volatility * (0.6 * market + 0.8 * random.normal()));
  }
}
