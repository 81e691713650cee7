// Why a member's requirement is what it is. The figures come from the rule's own calculation.

import { Decimal, formatCents, formatMicros, sum } from '../../events/amounts.ts';
import { dateOfDay } from '../../events/dates.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { suspectMovesIn } from '../doubts/suspect-moves.ts';
import { requireKnownRules } from '../engine/deciding/known-rules.ts';
import { NotFoundError } from '../errors.ts';
import type { Log } from '../log/log.ts';
import { type Point, View } from '../reports/view.ts';
import { staleTables } from '../rules/clearing-fund/bond-haircuts.ts';
import { RiskModel, type Treatment } from '../rules/clearing-fund/classification.ts';
import { deficitCents, marginDate } from '../rules/clearing-fund/deposits.ts';
import type { PortfolioName } from '../rules/clearing-fund/exposures.ts';
import { unseenSplit } from '../rules/clearing-fund/returns.ts';
import type { AttributionLine } from './margin-attribution.ts';
import { attributeMargin, haircutOf } from './margin-attribution.ts';
import type { MarginChange } from './margin-change.ts';
import { changeSince } from './margin-change.ts';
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
  /** Its part of value at risk or of its haircut. A hedge's is negative. */
  readonly contribution: string;
  readonly markToMarket: string;
  readonly fails: string;
  /** Its part of the premium, and of the charges that follow from past margin. */
  readonly addOns: string;
  /** All four. With the minimum's top-up, these add up to the requirement. */
  readonly total: string;
  /** What stood in for a missing price, and any suspect move. */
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
  /** Largest total first. */
  readonly securities: readonly MarginSecurity[];
  /** What has moved the requirement, if `since` was asked. */
  readonly since?: MarginChange;
  readonly warnings: readonly string[];
  readonly markings: readonly Marking[];
}

export interface MarginQuestion extends Point {
  readonly member: string;
  /** A closed day, to split the change since then by its causes. */
  readonly since?: string;
}

/** The formula knows no bound, so one wild day can charge a long more than it is worth. */
function beyondItsValue({ risk, valueCents, parts }: AttributionLine, model: RiskModel): string | false {
  if (valueCents <= 0 || parts.volatility <= valueCents) return false;
  const squares = model.riskOf(risk.security.cusip).returns.map((each) => each * each);
  const largest = squares.indexOf(Math.max(...squares));
  const share = Math.round((100 * squares[largest]) / squares.reduce((total, each) => total + each, 0));
  return `its charge exceeds all that this long can lose, and the return of ${dateOfDay(model.window[largest + 1])} makes ${share}% of its variance`;
}

function flagsOf(line: AttributionLine, model: RiskModel): string[] {
  const { security, closeOn, closes, span, treatment } = line.risk;
  const suspects = suspectMovesIn(model, security.cusip);
  const splitOn = unseenSplit(model.books.prices.historyOf(security.cusip), model.window);
  const missing = treatment.class === 'value-at-risk' ? span - closes : 0;
  const lastTradingDay = model.window.at(-1) ?? 0;
  return [
    closeOn === undefined && 'it has no close yet, so the price of its last trade is used',
    closeOn !== undefined && closeOn < lastTradingDay && `its latest close is of ${dateOfDay(closeOn)}`,
    missing > 0 &&
      `${missing} of the window's ${span} days have no close: the previous one is repeated, or before the first the return is zero`,
    splitOn !== undefined &&
      `its closes do not move with the split of ${dateOfDay(splitOn)}. If they came adjusted, the split is taken for a return: submit them as traded`,
    ...suspects.slice(-3).map(({ why }) => why),
    beyondItsValue(line, model),
  ].filter((flag) => flag !== false);
}

const totalOf = ({ parts }: AttributionLine): number => sum(Object.values(parts), Number);

function present(line: AttributionLine, model: RiskModel): MarginSecurity {
  const { risk, portfolio, quantity, valueCents, parts } = line;
  const { security, treatment } = risk;
  const reason =
    'reason' in treatment ? treatment.reason : `listed, with closes on ${risk.closes} of ${risk.span} days`;
  return {
    cusip: security.cusip,
    symbol: security.symbol ?? null,
    portfolio,
    quantity,
    price: formatMicros(risk.priceMicros),
    value: formatCents(valueCents),
    class: treatment.class,
    reason: line.familyPercent ? 'issued by the member or an affiliate' : reason,
    percent: haircutOf(line) ?? null,
    contribution: formatCents(parts.volatility),
    markToMarket: formatCents(parts.markToMarket),
    fails: formatCents(parts.fails),
    addOns: formatCents(parts.addOns),
    total: formatCents(totalOf(line)),
    flags: flagsOf(line, model),
  };
}

export async function explainMargin(log: Log, { member, since, ...point }: MarginQuestion): Promise<MarginExplanation> {
  const { books, position } = await View.at(log, point);
  if (!books.reference.members.has(member))
    throw new NotFoundError(`no member had the number ${member} by then; the report members lists them`);
  requireKnownRules(books);
  const model = new RiskModel(books, marginDate(books));
  const { margin, lines } = attributeMargin(books, model, member);

  const { requirement } = margin.assess();
  const components = componentsOf(books, margin, model);
  const securities = lines.sort((a, b) => totalOf(b) - totalOf(a)).map((line) => present(line, model));
  const [largest] = components.toSorted((a, b) => new Decimal(b.amount).comparedTo(a.amount));
  const [required, deposit, deficit] = [
    requirement.requiredCents,
    books.fund.depositCents(member),
    deficitCents(books, requirement),
  ].map(formatCents);
  const leading = securities.at(0);
  const answer =
    `${member} must keep ${grouped(required)} on deposit and has ${grouped(deposit)}` +
    (required === '0.00'
      ? ''
      : `. The largest part is ${largest.name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`)}, ${grouped(largest.amount)}`) +
    (leading ? `; the security that adds most is ${leading.symbol ?? leading.cusip}, ${grouped(leading.total)}.` : '.');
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
    ...(since !== undefined && { since: await changeSince(log, books, member, since) }),
    warnings,
    markings: await log.markings(),
  };
}
