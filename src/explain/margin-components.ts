import { Decimal, formatCents, sum } from '../../events/amounts.ts';
import type { Books } from '../../projections/books.ts';
import type { RiskModel } from '../rules/clearing-fund/classification.ts';
import type { Assessment, Margin } from '../rules/clearing-fund/margin.ts';
import { roundedUp } from '../rules/clearing-fund/rates.ts';
import { counted, grouped } from './words.ts';

export interface MarginComponent {
  /** As the column of the clearing-fund report, or `minimum` for what tops the others up to it. */
  readonly name: string;
  readonly amount: string;
  readonly why: string;
  readonly rule: string;
}

const shown = (cents: number | Decimal): string => grouped(formatCents(roundedUp(new Decimal(cents))));

function whyValueAtRisk(margin: Margin, { parameters }: RiskModel): string {
  const form = parameters['fund.var.form'];
  const parts = Object.entries(margin.portfolios).flatMap(([name, { statistical }]) => {
    const { ewmaCents, evenCents, gap, chargeCents } = statistical.valueAtRisk(parameters);
    if (chargeCents === 0) return [];
    const gapText =
      gap.length === 0
        ? 'no gap charge, as no position is too large a part'
        : `a gap charge of ${shown(Decimal.sum(...gap.map(({ cents }) => cents)))} on the largest positions`;
    const weighted = `${shown(ewmaCents)} with recent days weighted more`;
    const both = `${weighted} and ${shown(evenCents)} with all days alike`;
    const text = {
      ewma: weighted,
      highest: `the highest of ${both}, and ${gapText}`,
      'gap-added': `the higher of ${both}, plus ${gapText}`,
    };
    return `${name === 'cns' ? 'In CNS' : 'In Balance Orders'}, ${statistical.profits.length} daily returns give ${text[form]}.`;
  });
  if (parts.length === 0) return 'No position falls under value at risk.';
  return `A loss of ${parameters['fund.var.deviations']} standard deviations over ${parameters['fund.var.horizonDays']} days. ${parts.join(' ')}`;
}

type Charge = [name: string, cents: number, why: string, rule: string];

/** Those that are in force. */
function laterComponents({ later }: Margin, { requirement, past }: Assessment): Charge[] {
  if (!later || !past) return [];
  const { 'fund.floor': floor, 'fund.familyIssued': family, 'fund.history.days': days } = later;
  const charges: (Charge | false | null)[] = [
    Number(floor.directional) + Number(floor.balanced) > 0 && [
      'marginFloor',
      requirement.marginFloorCents ?? 0,
      `What value at risk falls short of ${floor.directional}% of the net value plus ${floor.balanced}% of the balanced value.`,
      'XV.I(A)(1)(a)(i)II',
    ],
    family && [
      'familyIssued',
      requirement.familyIssuedCents ?? 0,
      `${family.shares}% of longs in its own or its affiliates' shares, and ${family.bonds}% in their bonds.`,
      'XV.I(A)(1)(a)(iv)',
    ],
    Number(later['fund.differential.multiplier']) > 0 && [
      'differential',
      past.differentialCents,
      `The weighted mean, over ${days} days, of the daily rises in its volatility and mark-to-market charges.`,
      'XV.I(A)(1)(e); our weights',
    ],
    later['fund.coverage.inForce'] && [
      'coverage',
      past.coverageCents,
      `The weighted mean, over ${days} days, of its losses beyond volatility and the differential.`,
      'XV.I(A)(1)(f); our weights',
    ],
    later['fund.backtesting.inForce'] && [
      'backtesting',
      past.backtestingCents,
      `In twelve months, its loss exceeded its margin on ${past.deficient} of ${counted(past.judged, 'day')}. If that is over 1%, it is charged the third-largest excess.`,
      'XV.I(B)(3); our daily review',
    ],
  ];
  return charges.flatMap((charge) => (charge ? [charge] : []));
}

export function componentsOf(books: Books, margin: Margin, model: RiskModel): MarginComponent[] {
  const { parameters } = model;
  const assessment = margin.assess();
  const { requirement, premiumBaseCents, premiumWaivedCents } = assessment;
  const { netCapital, creditRating } = books.reference.member(margin.member);
  const base = `${parameters['fund.premium.base'] === 'volatility' ? 'Volatility of' : 'Charges of'} ${shown(premiumBaseCents)}`;
  const waived = premiumWaivedCents > 0 ? ` The premium of ${shown(premiumWaivedCents)} is waived.` : '';
  const charges: Charge[] = [
    ['valueAtRisk', requirement.valueAtRiskCents, whyValueAtRisk(margin, model), 'XV.I(A)(1)(a)(i)'],
    [
      'haircuts',
      requirement.haircutsCents,
      `At least ${parameters['fund.haircut.illiquid']}% of illiquid securities, and ${parameters['fund.haircut.complex']}% of unit trusts and mutual funds.`,
      'XV.I(A)(1)(a)(ii)',
    ],
    ['bondHaircuts', requirement.bondHaircutsCents, 'By maturity, rating and sector.', 'XV.I(A)(1)(a)(iii)'],
    [
      'markToMarket',
      requirement.markToMarketCents,
      margin.later
        ? 'The net loss, if any, between the money settled or agreed and the latest close: in CNS, and apart from that in Balance Orders.'
        : 'The net loss, if any, between what has been charged and the latest close.',
      'XV.I(A)(1)(b), (2)(b)',
    ],
    [
      'fails',
      requirement.failsCents,
      parameters['fund.fails.form'] === 'by-rating'
        ? `${parameters['fund.fails.byRating'][creditRating - 1]}% of the positions that are past due and not paid for, at credit rating ${creditRating}.`
        : 'Open shorts, at a percentage that rises with their age.',
      parameters['fund.fails.form'] === 'by-rating' ? 'XV.I(A)(1)(d)' : 'public in outline; our rates',
    ],
    [
      'capitalPremium',
      requirement.capitalPremiumCents,
      netCapital === undefined
        ? 'Its net capital is not known.'
        : `${base} against net capital of ${grouped(netCapital)}.${waived}`,
      'XV.I(B)(2)',
    ],
    ...laterComponents(margin, assessment),
  ];
  const topUpCents = requirement.requiredCents - sum(charges, ([, cents]) => cents);
  charges.push([
    'minimum',
    topUpCents,
    `What the rest falls short of the minimum, ${grouped(parameters['fund.minimum'])}.`,
    'XV.II(A)',
  ]);
  return charges.map(([name, cents, why, rule]) => ({ name, amount: formatCents(cents), why, rule }));
}
