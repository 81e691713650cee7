// At each close: how past margin fared, today's requirements, and the calls.
import { addDays } from '../../../events/dates.ts';
import type { Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import { RiskModel } from './classification.ts';
import { deficitCents } from './deposits.ts';
import { type Assessment, laterCharges, marginsOn, volatilityOf } from './margin.ts';
import { realizedLosses } from './realized-loss.ts';

const YEAR = 366;

/** The past cannot be corrected, so no figure of it may be large enough to stop a later close [A]. */
const MOST_KEPT_CENTS = 1e13;
const bounded = (cents: number): number => Math.max(-MOST_KEPT_CENTS, Math.min(MOST_KEPT_CENTS, cents));

/** Only by closes from before the day, so that it does not matter when the day's own are recorded. */
function* judgePortfolios(books: Books, date: string): Generator<Outcome> {
  for (const kept of books.keptPortfolios.all().filter(({ horizon }) => horizon < date)) {
    const rows = realizedLosses(books, kept).flatMap(({ member, lossCents }) =>
      lossCents === undefined || !books.memberships.isActive(member) ? [] : { member, lossCents: bounded(lossCents) },
    );
    yield { type: 'PortfoliosJudged', date: kept.date, rows };
  }
}

/** Saves today's portfolios for backtesting. That starts a year before any charge uses them, as those look back so far. */
function* keepPortfolios(books: Books, date: string, assessed: readonly Assessment[]): Generator<Outcome> {
  const horizon = calendarOf(books).tradingDay(date, parametersOn(books, date)['fund.var.horizonDays']);
  const isNeeded = [date, addDays(date, YEAR)].some((on) => {
    const then = laterCharges(books, parametersOn(books, on));
    return (
      then &&
      (then['fund.backtesting.inForce'] ||
        then['fund.coverage.inForce'] ||
        Number(then['fund.differential.multiplier']) > 0)
    );
  });
  if (!isNeeded || horizon === undefined) return;
  const rows = assessed
    .filter(({ requirement }) => books.memberships.isActive(requirement.member))
    .map(({ requirement, unchargedCents, lostCents }) => ({
      member: requirement.member,
      volatilityCents: bounded(volatilityOf(requirement)),
      markToMarketCents: bounded(requirement.markToMarketCents),
      differentialCents: bounded(requirement.differentialCents ?? 0),
      marginCents: bounded(unchargedCents),
      lostCents: bounded(lostCents),
    }));
  yield { type: 'PortfoliosKept', date, horizon, keepFrom: addDays(date, -YEAR), rows };
}

export function* setRequirements(books: Books, date: string): Generator<Outcome> {
  yield* judgePortfolios(books, date);
  const assessed = marginsOn(books, new RiskModel(books, date, true)).map((margin) => margin.assess());
  const rows = assessed.map(({ requirement }) => requirement);
  yield { type: 'FundRequirementsSet', date, rows };
  yield* keepPortfolios(books, date, assessed);
  const calls = rows
    .map((row) => ({ member: row.member, deficitCents: deficitCents(books, row) }))
    .filter((call) => call.deficitCents > 0);
  if (calls.length > 0) yield { type: 'DeficitsCalled', date, rows: calls };
}
