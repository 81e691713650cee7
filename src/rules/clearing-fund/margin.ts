// Procedure XV: a member's required deposit.

import { Decimal, exact, MICROS_PER_CENT, sum, toCents } from '../../../events/amounts.ts';
import type { Books } from '../../../projections/books.ts';
import type { Requirement } from '../../../projections/clearing-fund.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import type { Member } from '../../../projections/reference.ts';
import { isBond } from '../../../projections/reference.ts';
import { valueAt } from '../marks.ts';
import type { Parameters } from '../rulebook/parameters.ts';
import { isOn } from '../superseded/switches.ts';
import { type Risk, RiskModel } from './classification.ts';
import type { Exposures } from './exposures.ts';
import { type Exposure, exposedCusips, exposuresIn, type PortfolioName } from './exposures.ts';
import type { UnpaidPart } from './mark-to-market.ts';
import { carriedCents, countsUnpaid, hasUnpaid, markToMarket, unpaidIn } from './mark-to-market.ts';
import type { PastCharges } from './past-margin.ts';
import { pastCharges } from './past-margin.ts';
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

/** The parameters of the charges that revision 1 lacks. */
export const laterCharges = (books: Books, parameters: Parameters): Parameters | undefined =>
  isOn(books, 'chargesAddOns') ? parameters : undefined;

export const volatilityOf = (charged: Omit<Requirement, 'member' | 'requiredCents' | 'capitalPremiumCents'>): number =>
  sum(
    [
      charged.valueAtRiskCents,
      charged.marginFloorCents,
      charged.haircutsCents,
      charged.bondHaircutsCents,
      charged.familyIssuedCents,
    ],
    (cents = 0) => cents,
  );

class Portfolio {
  readonly statistical: StatisticalPart;
  readonly haircuts = new RatedValues();
  readonly bondHaircuts = new RatedValues();
  readonly familyIssued = new RatedValues();
  /** Money less value. */
  lossCents = 0;

  constructor(days: number) {
    this.statistical = new StatisticalPart(days);
  }
}

export interface Assessment {
  readonly requirement: Requirement;
  readonly premiumBaseCents: number;
  /** What a waiver spared. */
  readonly premiumWaivedCents: number;
  readonly past: PastCharges | undefined;
  /** The requirement without the backtesting charge. */
  readonly unchargedCents: number;
  /** What both portfolios have lost so far; negative for a gain. */
  readonly lostCents: number;
}

/** One member's margin, built up security by security. */
export class Margin {
  /** Computed alike, and added [A]. */
  readonly portfolios: Record<PortfolioName, Portfolio>;
  readonly later: Parameters | undefined;
  /** The house holds no margin against a former member, or against the market or the street. */
  readonly isCharged: boolean;
  private readonly fails = new RatedValues();
  private readonly details: Member;

  constructor(
    private readonly books: Books,
    private readonly model: RiskModel,
    readonly member: string,
  ) {
    this.portfolios = { cns: new Portfolio(model.returnCount), 'balance-orders': new Portfolio(model.returnCount) };
    this.details = books.reference.member(member);
    this.later = laterCharges(books, model.parameters);
    this.isCharged = books.memberships.isActive(member);
  }

  /** (iv) A long in the member's own or an affiliate's security leaves the model. */
  familyPercent({ security }: Risk, quantity: number): string | undefined {
    const { affiliatedIssuers } = this.details;
    if (affiliatedIssuers.length === 0 || quantity <= 0 || !affiliatedIssuers.includes(security.cusip.slice(0, 6)))
      return undefined;
    return this.later?.['fund.familyIssued']?.[isBond(security) ? 'bonds' : 'shares'];
  }

  /** Note 3: a share priced under a cent is charged as if it cost one. */
  haircutValue(risk: Risk, quantity: number, valueCents: number): number {
    return this.later && risk.priceMicros < MICROS_PER_CENT && risk.pricedPer === 1 ? quantity : valueCents;
  }

  failsPercent(position: Position): string | undefined {
    return failsPercent(position, this.details.creditRating, this.model.parameters);
  }

  addExposure(risk: Risk, { portfolio: name, quantity, chargedCents }: Exposure): void {
    if (!this.isCharged) return;
    const valueCents = valueAt(risk, quantity);
    const portfolio = name === 'cns' ? this.portfolios.cns : this.portfolios['balance-orders'];
    const { treatment } = risk;
    const family = this.familyPercent(risk, quantity);
    if (family !== undefined) portfolio.familyIssued.add(family, valueCents);
    else if (treatment.class === 'value-at-risk') portfolio.statistical.add(risk, valueCents);
    else if (treatment.class === 'bond') portfolio.bondHaircuts.add(treatment.percent, valueCents);
    else portfolio.haircuts.add(treatment.percent, this.haircutValue(risk, quantity, valueCents));
    if (this.later && (family !== undefined || treatment.class !== 'value-at-risk'))
      portfolio.statistical.addOutside(valueCents);
    portfolio.lossCents = exact(portfolio.lossCents + exact(chargedCents - valueCents));
  }

  addFail(risk: Risk, position: Position): void {
    const percent = this.isCharged ? this.failsPercent(position) : undefined;
    if (percent !== undefined) this.fails.add(percent, valueAt(risk, position.quantity));
  }

  addUnpaid(name: PortfolioName, cents: number): void {
    if (this.isCharged) this.portfolios[name].lossCents = exact(this.portfolios[name].lossCents + cents);
  }

  private charges() {
    const portfolios = Object.values(this.portfolios);
    const measured = portfolios.map(({ statistical }) =>
      statistical.valueAtRisk(this.model.parameters, this.later?.['fund.floor']),
    );
    return {
      valueAtRiskCents: sum(measured, ({ chargeCents }) => chargeCents),
      marginFloorCents: sum(measured, ({ floorCents }) => floorCents) || undefined,
      haircutsCents: sum(portfolios, ({ haircuts }) => haircuts.chargeCents),
      bondHaircutsCents: sum(portfolios, ({ bondHaircuts }) => bondHaircuts.chargeCents),
      familyIssuedCents: sum(portfolios, ({ familyIssued }) => familyIssued.chargeCents) || undefined,
      markToMarketCents: markToMarket(this.books, {
        cns: this.portfolios.cns.lossCents,
        balanceOrders: this.portfolios['balance-orders'].lossCents,
      }),
      failsCents: this.fails.chargeCents,
    };
  }

  assess(): Assessment {
    const { books, member, later, isCharged } = this;
    const { parameters, date } = this.model;
    const charges = this.charges();
    const volatilityCents = volatilityOf(charges);
    const chargesCents = exact(volatilityCents + charges.markToMarketCents + charges.failsCents);
    const past =
      later && isCharged
        ? pastCharges(books.marginHistory.of(member), { ...charges, volatilityCents }, date, later)
        : undefined;
    const { differentialCents = 0, coverageCents = 0, backtestingCents = 0 } = past ?? {};

    const { netCapital } = this.details;
    const premiumBaseCents = parameters['fund.premium.base'] === 'volatility' ? volatilityCents : chargesCents;
    const premium =
      netCapital === undefined
        ? 0
        : capitalPremiumCents(premiumBaseCents, toCents(netCapital), parameters['fund.premium.ratioCap']);
    const premiumWaivedCents = books.fund.isPremiumWaived(member, date) ? premium : 0;

    const totalCents = sum([chargesCents, premium - premiumWaivedCents, differentialCents, coverageCents], Number);
    const minimumCents = isCharged ? toCents(parameters['fund.minimum']) : 0;
    return {
      requirement: {
        member,
        ...charges,
        capitalPremiumCents: premium - premiumWaivedCents,
        differentialCents: differentialCents || undefined,
        coverageCents: coverageCents || undefined,
        backtestingCents: backtestingCents || undefined,
        requiredCents: Math.max(exact(totalCents + backtestingCents), minimumCents),
      },
      premiumBaseCents,
      premiumWaivedCents,
      past,
      unchargedCents: Math.max(totalCents, minimumCents),
      lostCents: sum(Object.values(this.portfolios), ({ lossCents }) => lossCents),
    };
  }
}

export interface MarginOptions {
  readonly member?: string;
  /** Sees each security that somebody is exposed to, for explanations. */
  readonly observe?: (risk: Risk, exposures: Exposures, unpaid: readonly UnpaidPart[]) => void;
}

/** Every member's margin, or one member's, as the books stand. */
export function marginsOn(books: Books, model: RiskModel, { member, observe }: MarginOptions = {}): Margin[] {
  const { members } = books.reference;
  const margins = (member === undefined ? members.names : [member]).map((each) => new Margin(books, model, each));
  const marginOf = (holder: string): Margin => margins[member === undefined ? members.indexOf(holder) : 0];
  const isUnpaid = !model.isSettled && countsUnpaid(books);
  for (const cusip of exposedCusips(books, model.owed)) {
    const exposures = exposuresIn(books, cusip, model, member);
    if (exposures.net.length === 0 && !(isUnpaid && hasUnpaid(books, cusip, member))) continue;
    const risk = model.riskOf(cusip);
    const unpaid = isUnpaid ? [...unpaidIn(books, risk, model.date, exposures, member)] : [];
    for (const exposure of exposures.net) marginOf(exposure.member).addExposure(risk, exposure);
    for (const position of exposures.open) marginOf(position.member).addFail(risk, position);
    for (const part of unpaid) marginOf(part.member).addUnpaid('cns', part.cents);
    observe?.(risk, exposures, unpaid);
  }
  for (const margin of isUnpaid ? margins : []) {
    margin.addUnpaid('cns', carriedCents(books, margin.member, model.date));
    margin.addUnpaid('balance-orders', books.unpaid.balanceOrderCents(margin.member));
  }
  return margins;
}

export const requirementsOn = (books: Books, date: string, options?: MarginOptions): Requirement[] =>
  marginsOn(books, new RiskModel(books, date), options).map((margin) => margin.assess().requirement);
