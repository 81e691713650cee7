// Procedure XV.I(A)(1)(a)(iii): corporate and municipal bonds.
import { Decimal } from '../../../events/amounts.ts';
import { RATINGS, type Rating } from '../../../events/values.ts';
import type { Security } from '../../../projections/reference.ts';
import type { Parameters } from '../rulebook/parameters.ts';

const MATURITIES = ['short', 'medium', 'long'];

export const yearsAfter = (date: string, years: number): string =>
  `${Number(date.slice(0, 4)) + years}${date.slice(4)}`;

/** An unknown maturity counts as long [A]. */
function maturityGroup({ maturity }: Security, date: string, [short, long]: readonly number[]): number {
  if (maturity === undefined || maturity > yearsAfter(date, long)) return 2;
  return maturity < yearsAfter(date, short) ? 0 : 1;
}

const isBelow = (rating: Rating | undefined, threshold: Rating): boolean =>
  RATINGS.indexOf(rating ?? 'NR') > RATINGS.indexOf(threshold);

export function bondHaircut(bond: Security, date: string, parameters: Parameters): { percent: string; reason: string } {
  const group = maturityGroup(bond, date, parameters['fund.bonds.maturityYears']);
  const described = `${bond.maturity ? MATURITIES[group] : 'unknown'} maturity, ${bond.rating && bond.rating !== 'NR' ? `rated ${bond.rating}` : 'unrated'}`;

  // (A) Corporates go by remaining time to maturity and credit rating.
  if (bond.class === 'corporate-bond') {
    const row = isBelow(bond.rating, parameters['fund.bonds.investmentGrade']) ? 'highYield' : 'investmentGrade';
    return { percent: parameters['fund.bonds.corporate'][row][group], reason: `corporate bond, ${described}` };
  }

  // (B) Municipals go by maturity. One rated below the threshold, or unrated, takes its sector's risk factor.
  const percent = parameters['fund.bonds.municipal'].percents[group];
  if (!isBelow(bond.rating, parameters['fund.bonds.municipalThreshold']))
    return { percent, reason: `municipal bond, ${described}` };
  const { factors } = parameters['fund.bonds.sectors'];
  const own = factors.find(({ sector }) => sector.toLowerCase() === bond.sector?.toLowerCase());
  // The highest factor applies to a bond that is not mapped to a sector.
  const factor = own?.factor ?? Decimal.max(1, ...factors.map((each) => each.factor)).toFixed();
  return {
    percent: new Decimal(percent).times(factor).toFixed(),
    reason: `municipal bond, ${described}, times ${own ? "its sector's" : 'the highest sector'} factor ${factor}`,
  };
}

/** The tables are to be set at least yearly. */
export function staleTables(date: string, parameters: Parameters): string[] {
  return (['fund.bonds.corporate', 'fund.bonds.municipal', 'fund.bonds.sectors'] as const).flatMap((name) => {
    const { calibratedOn } = parameters[name];
    if (calibratedOn === undefined) return `${name} was never calibrated`;
    return yearsAfter(calibratedOn, 1) < date ? `${name} was calibrated on ${calibratedOn}, over a year before` : [];
  });
}
