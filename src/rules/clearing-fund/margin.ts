// Procedure XV: a member's required deposit.
import { Decimal, exact, sum, toCents } from '../../../events/amounts.ts';
import type { Books } from '../../../projections/books.ts';
import type { Requirement } from '../../../projections/clearing-fund.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import { valueAt } from '../marks.ts';
import type { Parameters } from '../rulebook/parameters.ts';
import { type Risk, RiskModel } from './classification.ts';
import { type Exposure, exposedCusips, exposuresIn, type PortfolioName } from './exposures.ts';
import { RatedValues, roundedUp } from './rates.ts';
import { StatisticalPart } from './value-at-risk.ts';

/** The excess capital premium [P]: (A - C) x A / C, when the charges A exceed net capital C. */
export function capitalPremiumCents(chargesCents: number, capitalCents: number, ratioCap: string | null): number {
  if (chargesCents <= capitalCents) return 0;
  const excess = new Decimal(chargesCents - capitalCents);
  const uncapped = excess.times(chargesCents).dividedBy(capitalCents);
  return roundedUp(ratioCap === null ? uncapped : Decimal.min(uncapped, excess.times(ratioCap)));
}

function failsPercent({ quantity, age }: Position, creditRating: number, parameters: Parameters): string | undefined {
  if (parameters['fund.fails.form'] === 'by-rating') return parameters['fund.fails.byRating'][creditRating - 1];
  return quantity < 0 ? parameters['fund.fails.byAge'].findLast(({ fromDay }) => fromDay <= age)?.percent : undefined;
}

class Portfolio {
  readonly statistical: StatisticalPart;
  readonly haircuts = new RatedValues();
  readonly bondHaircuts = new RatedValues();

  constructor(days: number) {
    this.statistical = new StatisticalPart(days);
  }
}

/** One member's margin, built up security by security. */
export class Margin {
  /** Computed alike, and added [A]. */
  readonly portfolios: Record<PortfolioName, Portfolio>;
  private readonly fails = new RatedValues();
  private readonly creditRating: number;
  private lossCents = 0;

  constructor(
    private readonly books: Books,
    private readonly model: RiskModel,
    readonly member: string,
  ) {
    this.portfolios = { cns: new Portfolio(model.returnCount), 'balance-orders': new Portfolio(model.returnCount) };
    this.creditRating = books.reference.member(member).creditRating;
  }

  addExposure(risk: Risk, { portfolio: name, quantity, chargedCents }: Exposure): void {
    const valueCents = valueAt(risk, quantity);
    const portfolio = name === 'cns' ? this.portfolios.cns : this.portfolios['balance-orders'];
    const { treatment } = risk;
    if (treatment.class === 'value-at-risk') portfolio.statistical.add(risk, valueCents);
    else portfolio[treatment.class === 'bond' ? 'bondHaircuts' : 'haircuts'].add(treatment.percent, valueCents);
    this.lossCents = exact(this.lossCents + exact(chargedCents - valueCents));
  }

  addFail(risk: Risk, position: Position): void {
    const percent = failsPercent(position, this.creditRating, this.model.parameters);
    if (percent !== undefined) this.fails.add(percent, valueAt(risk, position.quantity));
  }

  /** With `premiumWaived`, what would otherwise have been charged. */
  assess(): { requirement: Requirement; premiumBaseCents: number; premiumWaivedCents: number } {
    const { books, member } = this;
    const { parameters, date } = this.model;
    const portfolios = Object.values(this.portfolios);
    const volatility = {
      valueAtRiskCents: sum(portfolios, ({ statistical }) => statistical.valueAtRisk(parameters).chargeCents),
      haircutsCents: sum(portfolios, ({ haircuts }) => haircuts.chargeCents),
      bondHaircutsCents: sum(portfolios, ({ bondHaircuts }) => bondHaircuts.chargeCents),
    };
    const charges = {
      ...volatility,
      markToMarketCents: Math.max(0, this.lossCents),
      failsCents: this.fails.chargeCents,
    };

    const { netCapital } = books.reference.member(member);
    const premiumBaseCents = sum(
      Object.values(parameters['fund.premium.base'] === 'volatility' ? volatility : charges),
      Number,
    );
    const premium =
      netCapital === undefined
        ? 0
        : capitalPremiumCents(premiumBaseCents, toCents(netCapital), parameters['fund.premium.ratioCap']);
    const premiumWaivedCents = books.fund.isPremiumWaived(member, date) ? premium : 0;

    const components = { ...charges, capitalPremiumCents: premium - premiumWaivedCents };
    const requiredCents = Math.max(
      sum(Object.values(components), Number),
      books.memberships.endOf(member) ? 0 : toCents(parameters['fund.minimum']),
    );
    return { requirement: { member, ...components, requiredCents }, premiumBaseCents, premiumWaivedCents };
  }
}

export interface MarginOptions {
  readonly member?: string;
  /** Sees each security that somebody is exposed to, for explanations and warnings. */
  readonly observe?: (risk: Risk, exposures: readonly Exposure[]) => void;
}

/** Every member's margin, or one member's, as the books stand. */
export function marginsOn(books: Books, model: RiskModel, { member, observe }: MarginOptions = {}): Margin[] {
  const { members } = books.reference;
  const margins = (member === undefined ? members.names : [member]).map((each) => new Margin(books, model, each));
  const marginOf = (holder: string): Margin => margins[member === undefined ? members.indexOf(holder) : 0];
  for (const cusip of exposedCusips(books)) {
    const { net, open } = exposuresIn(books, cusip, model.date, member);
    if (net.length === 0) continue;
    const risk = model.riskOf(cusip);
    for (const exposure of net) marginOf(exposure.member).addExposure(risk, exposure);
    for (const position of open) marginOf(position.member).addFail(risk, position);
    observe?.(risk, net);
  }
  return margins;
}

export const requirementsOn = (books: Books, date: string, options?: MarginOptions): Requirement[] =>
  marginsOn(books, new RiskModel(books, date), options).map((margin) => margin.assess().requirement);
