import { Decimal, formatCents, sum } from '../../events/amounts.ts';
import type { Books } from '../../projections/books.ts';
import type { RiskModel } from '../rules/clearing-fund/classification.ts';
import type { Margin } from '../rules/clearing-fund/margin.ts';
import { roundedUp } from '../rules/clearing-fund/rates.ts';
import { grouped } from './words.ts';

export interface MarginComponent {
  /** As the column of the clearing-fund report, or `minimum` for what tops the others up to it. */
  readonly name: string;
  readonly amount: string;
  readonly why: string;
  readonly rule: string;
}

const shown = (cents: number | Decimal): string => grouped(formatCents(roundedUp(new Decimal(cents))));

function whyValueAtRisk(margin: Margin, { parameters, returnCount }: RiskModel): string {
  const form = parameters['fund.var.form'];
  const parts = Object.entries(margin.portfolios).flatMap(([name, { statistical }]) => {
    const { ewmaCents, evenCents, gap, chargeCents } = statistical.valueAtRisk(parameters);
    if (chargeCents === 0) return [];
    const gapText =
      gap.length === 0
        ? 'gap measure (none: not concentrated)'
        : `gap measure ${shown(Decimal.sum(...gap.map(({ cents }) => cents)))}`;
    const both = `EWMA ${shown(ewmaCents)}, even ${shown(evenCents)}`;
    const text = {
      ewma: `EWMA ${shown(ewmaCents)}`,
      highest: `the highest of ${both} and ${gapText}`,
      'gap-added': `the higher of ${both}, plus ${gapText}`,
    };
    return `${name}: ${text[form]}`;
  });
  if (parts.length === 0) return 'No position falls under value at risk.';
  return `${parameters['fund.var.deviations']} deviations over ${parameters['fund.var.horizonDays']} days, from ${returnCount} daily returns. ${parts.join('; ')}.`;
}

export function componentsOf(books: Books, margin: Margin, model: RiskModel): MarginComponent[] {
  const { parameters } = model;
  const { requirement, premiumBaseCents, premiumWaivedCents } = margin.assess();
  const { netCapital, creditRating } = books.reference.member(margin.member);
  const base = `${parameters['fund.premium.base'] === 'volatility' ? 'Volatility of' : 'Charges of'} ${shown(premiumBaseCents)}`;
  const waived = premiumWaivedCents > 0 ? ` The premium of ${shown(premiumWaivedCents)} is waived.` : '';
  const charges: [name: string, cents: number, why: string, rule: string][] = [
    ['valueAtRisk', requirement.valueAtRiskCents, whyValueAtRisk(margin, model), 'XV.I(A)(1)(a)(i)'],
    [
      'haircuts',
      requirement.haircutsCents,
      `${parameters['fund.haircut.illiquid']}% of what statistics handle badly, and ${parameters['fund.haircut.complex']}% of UITs and mutual funds.`,
      'XV.I(A)(1)(a)(ii)',
    ],
    ['bondHaircuts', requirement.bondHaircutsCents, 'By maturity, rating and sector.', 'XV.I(A)(1)(a)(iii)'],
    [
      'markToMarket',
      requirement.markToMarketCents,
      'The net loss, if any, between what has been charged and the latest close.',
      'public in outline',
    ],
    [
      'fails',
      requirement.failsCents,
      parameters['fund.fails.form'] === 'by-rating'
        ? `${parameters['fund.fails.byRating'][creditRating - 1]}% of open positions outside E, for credit rating ${creditRating}.`
        : 'Open shorts, at a percentage that rises with their age.',
      'public in outline; our rates',
    ],
    [
      'capitalPremium',
      requirement.capitalPremiumCents,
      netCapital === undefined
        ? 'Its net capital is not known.'
        : `${base} against net capital of ${grouped(netCapital)}.${waived}`,
      'public in outline',
    ],
  ];
  const topUpCents = requirement.requiredCents - sum(charges, ([, cents]) => cents);
  charges.push([
    'minimum',
    topUpCents,
    `What the rest falls short of the minimum, ${grouped(parameters['fund.minimum'])}.`,
    'public',
  ]);
  return charges.map(([name, cents, why, rule]) => ({ name, amount: formatCents(cents), why, rule }));
}
