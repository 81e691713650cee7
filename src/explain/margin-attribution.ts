// Shares each component of a member's margin out among its securities, so that the parts add up to the cent.
import { apportion, Decimal, sum, toMicros } from '../../events/amounts.ts';
import type { Books } from '../../projections/books.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import type { Risk, RiskModel } from '../rules/clearing-fund/classification.ts';
import type { PortfolioName } from '../rules/clearing-fund/exposures.ts';
import type { MarginOptions } from '../rules/clearing-fund/margin.ts';
import { type Margin, marginsOn } from '../rules/clearing-fund/margin.ts';
import { percentOf } from '../rules/clearing-fund/rates.ts';
import type { StatisticalPart } from '../rules/clearing-fund/value-at-risk.ts';
import { weightsOf } from '../rules/clearing-fund/volatility.ts';
import { findMark, valueAt } from '../rules/marks.ts';

export interface AttributionLine {
  readonly risk: Risk;
  readonly portfolio: PortfolioName;
  readonly quantity: number;
  readonly valueCents: number;
  readonly familyPercent: string | undefined;
  /** What it has lost, and what its open positions are charged, before these are shared out. */
  readonly lossCents: number;
  readonly failing: Decimal;
  readonly parts: Record<'volatility' | 'markToMarket' | 'fails' | 'addOns', number>;
}

function linesOf(books: Books, model: RiskModel, member: string): { margin: Margin; lines: AttributionLine[] } {
  const seen: Parameters<NonNullable<MarginOptions['observe']>>[] = [];
  const [margin] = marginsOn(books, model, { member, observe: (...security) => seen.push(security) });
  const lastSettled = books.day.open ? (calendarOf(books).settlementDay(model.date, -1) ?? model.date) : model.date;
  const lines = (margin.isCharged ? seen : []).flatMap(([risk, { net, open }, unpaid]) => {
    const opening = books.money.openingMark(risk.security.cusip);
    const lastMark = opening
      ? { ...risk, priceMicros: toMicros(opening) }
      : (findMark(books, risk.security.cusip, lastSettled) ?? risk);
    const unpaidCents =
      sum(unpaid, ({ cents }) => cents) +
      valueAt(
        lastMark,
        sum(unpaid, ({ carried }) => carried),
      );
    const failing = Decimal.sum(
      0,
      ...open.map((each) => percentOf(Math.abs(valueAt(risk, each.quantity)), margin.failsPercent(each) ?? '0')),
    );
    return (['cns', 'balance-orders'] as const).flatMap((portfolio): AttributionLine[] => {
      const { quantity = 0, chargedCents = 0 } = net.find((each) => each.portfolio === portfolio) ?? {};
      const valueCents = valueAt(risk, quantity);
      const own =
        portfolio === 'cns'
          ? { lossCents: chargedCents - valueCents + unpaidCents, failing }
          : { lossCents: chargedCents - valueCents, failing: new Decimal(0) };
      if (quantity === 0 && own.lossCents === 0 && own.failing.isZero()) return [];
      const parts = { volatility: 0, markToMarket: 0, fails: 0, addOns: 0 };
      return [
        { risk, portfolio, quantity, valueCents, familyPercent: margin.familyPercent(risk, quantity), ...own, parts },
      ];
    });
  });
  return { margin, lines };
}

function share(
  lines: readonly AttributionLine[],
  part: keyof AttributionLine['parts'],
  cents: number,
  weightOf: (line: AttributionLine) => Decimal | number,
): void {
  const shares = apportion(
    cents,
    lines.map((line) => new Decimal(weightOf(line))),
  );
  for (const [index, line] of lines.entries()) line.parts[part] += shares[index];
}

/** A position's share of the variance is its value times the covariance of its returns with the portfolio's profit. */
function shareValueAtRisk(lines: AttributionLine[], part: StatisticalPart, { later }: Margin, model: RiskModel): void {
  const { charged, gapCharged, gap, chargeCents, floorCents, ewmaCents, evenCents } = part.valueAtRisk(
    model.parameters,
    later?.['fund.floor'],
  );
  const { profits } = part;
  const weighted = weightsOf(charged ?? 'even', profits.length, model.parameters).map(
    (weight, day) => weight * profits[day],
  );
  const covariance = (series: Float64Array): number =>
    series.subarray(series.length - profits.length).reduce((total, value, day) => total + value * weighted[day], 0);
  const variance = covariance(profits);
  const perVariance = !charged || variance === 0 ? 0 : (charged === 'ewma' ? ewmaCents : evenCents) / variance;
  share(lines, 'volatility', chargeCents, ({ risk: { security }, valueCents }) =>
    new Decimal(valueCents * covariance(model.riskOf(security.cusip).returns) * perVariance).plus(
      (gapCharged && gap.find(({ cusip }) => cusip === security.cusip)?.cents) || 0,
    ),
  );
  share(lines, 'volatility', floorCents, ({ valueCents }) => Math.abs(valueCents));
}

export const haircutOf = ({ familyPercent, risk: { treatment } }: AttributionLine): string | undefined =>
  familyPercent ?? ('percent' in treatment ? treatment.percent : undefined);

export function attributeMargin(
  books: Books,
  model: RiskModel,
  member: string,
): { margin: Margin; lines: AttributionLine[] } {
  const { margin, lines } = linesOf(books, model, member);
  const { requirement } = margin.assess();
  const haircut = (line: AttributionLine): Decimal =>
    percentOf(Math.abs(margin.haircutValue(line.risk, line.quantity, line.valueCents)), haircutOf(line) ?? '0');
  for (const [name, portfolio] of Object.entries(margin.portfolios)) {
    const own = lines.filter((line) => line.portfolio === name);
    const of = (...classes: string[]) =>
      own.filter((line) => classes.includes(line.familyPercent ? 'family' : line.risk.treatment.class));
    shareValueAtRisk(of('value-at-risk'), portfolio.statistical, margin, model);
    share(of('illiquid', 'complex'), 'volatility', portfolio.haircuts.chargeCents, haircut);
    share(of('bond'), 'volatility', portfolio.bondHaircuts.chargeCents, haircut);
    share(of('family'), 'volatility', portfolio.familyIssued.chargeCents, haircut);
  }
  // Each has its own loss. Cash that was posted to no position is spread over them all.
  const losing = lines.filter(
    ({ portfolio }) =>
      requirement.markToMarketCents > 0 && (!margin.later || margin.portfolios[portfolio].lossCents > 0),
  );
  for (const line of losing) line.parts.markToMarket = line.lossCents;
  share(
    losing,
    'markToMarket',
    requirement.markToMarketCents - sum(losing, ({ lossCents }) => lossCents),
    (line) => Math.abs(line.valueCents) + 1,
  );
  share(lines, 'fails', requirement.failsCents, ({ failing }) => failing);

  // The premium and the charges for the past belong to the whole portfolio, so they go by what each adds to the rest.
  const { capitalPremiumCents, differentialCents = 0, coverageCents = 0, backtestingCents = 0 } = requirement;
  share(lines, 'addOns', capitalPremiumCents + differentialCents + coverageCents + backtestingCents, ({ parts }) =>
    Math.max(1, parts.volatility + parts.markToMarket + parts.fails),
  );
  return { margin, lines };
}
