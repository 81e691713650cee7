// Why a member's requirement is what it is. The figures come from the rule's own calculation.
import { apportion, Decimal, formatCents, formatMicros } from '../../events/amounts.ts';
import { dateOfDay } from '../../events/dates.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { NotFoundError } from '../errors.ts';
import { requireKnownRules } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { type Point, View } from '../reports/view.ts';
import { staleTables } from '../rules/clearing-fund/bond-haircuts.ts';
import { type Risk, RiskModel, type Treatment } from '../rules/clearing-fund/classification.ts';
import { deficitCents, marginDate } from '../rules/clearing-fund/deposits.ts';
import type { PortfolioName } from '../rules/clearing-fund/exposures.ts';
import { type Margin, marginsOn } from '../rules/clearing-fund/margin.ts';
import { percentOf } from '../rules/clearing-fund/rates.ts';
import { weightsOf } from '../rules/clearing-fund/value-at-risk.ts';
import { valueAt } from '../rules/marks.ts';
import { componentsOf, type MarginComponent } from './margin-components.ts';
import { grouped } from './words.ts';

export interface MarginSecurity {
  readonly cusip: string;
  readonly symbol: string | null;
  readonly portfolio: PortfolioName;
  readonly quantity: number;
  readonly price: string;
  readonly value: string;
  readonly class: Treatment['class'];
  readonly reason: string;
  /** The haircut; null under value at risk. */
  readonly percent: string | null;
  /** Its part of its component. A hedge's is negative. The parts add up to the component. */
  readonly contribution: string;
  /** What stood in for a missing price, and any suspect jump. */
  readonly flags: readonly string[];
}

export interface MarginExplanation {
  readonly date: string;
  readonly position: number;
  readonly member: string;
  readonly answer: string;
  readonly required: string;
  readonly deposit: string;
  readonly deficit: string;
  readonly components: readonly MarginComponent[];
  /** Largest contribution first. */
  readonly securities: readonly MarginSecurity[];
  readonly warnings: readonly string[];
  readonly markings: readonly Marking[];
}

export interface MarginQuestion extends Point {
  readonly member: string;
}

interface Line {
  readonly risk: Risk;
  readonly portfolio: PortfolioName;
  readonly quantity: number;
  readonly valueCents: number;
  contributionCents: number;
}

function flagsOf({ closeOn, closes, jumpOn, treatment }: Risk, model: RiskModel): string[] {
  const missing = treatment.class === 'value-at-risk' ? model.returnCount - closes : 0;
  const lastTradingDay = model.window.at(-1) ?? 0;
  return [
    closeOn === undefined && 'it has no close yet, so the price of its last trade is used',
    closeOn !== undefined && closeOn < lastTradingDay && `its latest close is of ${dateOfDay(closeOn)}`,
    missing > 0 &&
      `${missing} of the window's ${model.returnCount} days have no close: the previous one is repeated, or before the first the return is zero`,
    jumpOn !== undefined &&
      `its price jumped tenfold or more on ${dateOfDay(jumpOn)}, and no recorded split explains it`,
  ].filter((flag) => flag !== false);
}

/** A position's share of the variance is its value times the covariance of its returns with the portfolio's profit. */
function shareValueAtRisk(lines: Line[], part: Margin['portfolios']['cns']['statistical'], model: RiskModel): void {
  const { charged, gapCharged, gap, chargeCents, ewmaCents, evenCents } = part.valueAtRisk(model.parameters);
  const weighted = weightsOf(charged ?? 'even', model.returnCount, model.parameters).map(
    (weight, day) => weight * part.profits[day],
  );
  const covariance = (series: Float64Array): number =>
    series.reduce((total, value, day) => total + value * weighted[day], 0);
  const variance = covariance(part.profits);
  const perVariance = !charged || variance === 0 ? 0 : (charged === 'ewma' ? ewmaCents : evenCents) / variance;
  const shares = lines.map(({ risk: { security }, valueCents }) => {
    const statistical = new Decimal(valueCents * covariance(model.riskOf(security.cusip).returns) * perVariance);
    return statistical.plus((gapCharged && gap.find(({ cusip }) => cusip === security.cusip)?.cents) || 0);
  });
  share(lines, chargeCents, shares);
}

function share(lines: Line[], totalCents: number, weights: Decimal[]): void {
  apportion(totalCents, weights).forEach((cents, index) => {
    lines[index].contributionCents = cents;
  });
}

function shareCharges(lines: readonly Line[], margin: Margin, model: RiskModel): void {
  for (const [name, { statistical, haircuts, bondHaircuts }] of Object.entries(margin.portfolios)) {
    const of = (...classes: Treatment['class'][]) =>
      lines.filter(({ portfolio, risk }) => portfolio === name && classes.includes(risk.treatment.class));
    const haircutOf = ({ risk: { treatment }, valueCents }: Line) =>
      percentOf(Math.abs(valueCents), 'percent' in treatment ? treatment.percent : '0');
    shareValueAtRisk(of('value-at-risk'), statistical, model);
    share(of('illiquid', 'complex'), haircuts.chargeCents, of('illiquid', 'complex').map(haircutOf));
    share(of('bond'), bondHaircuts.chargeCents, of('bond').map(haircutOf));
  }
}

function present({ risk, portfolio, quantity, valueCents, contributionCents }: Line, model: RiskModel): MarginSecurity {
  const { security, treatment } = risk;
  const byStatistics = treatment.class === 'value-at-risk';
  return {
    cusip: security.cusip,
    symbol: security.symbol ?? null,
    portfolio,
    quantity,
    price: formatMicros(risk.priceMicros),
    value: formatCents(valueCents),
    class: treatment.class,
    reason: byStatistics ? `listed, with closes on ${risk.closes} of ${model.returnCount} days` : treatment.reason,
    percent: byStatistics ? null : treatment.percent,
    contribution: formatCents(contributionCents),
    flags: flagsOf(risk, model),
  };
}

export async function explainMargin(log: Log, { member, ...point }: MarginQuestion): Promise<MarginExplanation> {
  const { books, position } = await View.at(log, point);
  if (!books.reference.members.has(member)) throw new NotFoundError(`member ${member} was not registered by then`);
  requireKnownRules(books);
  const model = new RiskModel(books, marginDate(books));
  const lines: Line[] = [];
  const [margin] = marginsOn(books, model, {
    member,
    observe(risk, exposures) {
      for (const { portfolio, quantity } of exposures.filter((exposure) => exposure.quantity !== 0)) {
        lines.push({ risk, portfolio, quantity, valueCents: valueAt(risk, quantity), contributionCents: 0 });
      }
    },
  });
  shareCharges(lines, margin, model);

  const { requirement } = margin.assess();
  const components = componentsOf(books, margin, model);
  const securities = lines
    .sort((a, b) => b.contributionCents - a.contributionCents)
    .map((line) => present(line, model));
  const [largest] = components.toSorted((a, b) => new Decimal(b.amount).comparedTo(a.amount));
  const [required, deposit, deficit] = [
    requirement.requiredCents,
    books.fund.depositCents(member),
    deficitCents(books, requirement),
  ].map(formatCents);
  const leading = securities.at(0);
  const answer =
    `${member} must keep ${grouped(required)} on deposit and has ${grouped(deposit)}. The largest part is ${largest.name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`)}, ${grouped(largest.amount)}` +
    (leading
      ? `; the security that adds most is ${leading.symbol ?? leading.cusip}, ${grouped(leading.contribution)}.`
      : '.');
  const warnings = requirement.bondHaircutsCents > 0 ? staleTables(model.date, model.parameters) : [];
  return {
    date: model.date,
    position,
    member,
    answer,
    required,
    deposit,
    deficit,
    components,
    securities,
    warnings,
    markings: await log.markings(),
  };
}
