import { dateOfDay, dayNumber } from '../../events/dates.ts';
import type { Books } from '../../projections/books.ts';
import type { SuspectMove } from '../doubts/suspect-moves.ts';
import { suspectMovesIn, suspectsInWords } from '../doubts/suspect-moves.ts';
import { firstFew } from '../first-few.ts';
import { staleTables } from '../rules/clearing-fund/bond-haircuts.ts';
import { RiskModel } from '../rules/clearing-fund/classification.ts';
import { deficitCents, marginDate } from '../rules/clearing-fund/deposits.ts';
import { exposedCusips, exposuresIn } from '../rules/clearing-fund/exposures.ts';
import type { Assessment } from '../rules/clearing-fund/margin.ts';
import { laterCharges, marginsOn } from '../rules/clearing-fund/margin.ts';
import { percentOf } from '../rules/clearing-fund/rates.ts';
import { unseenSplit } from '../rules/clearing-fund/returns.ts';
import { parametersOn } from '../rules/rulebook/in-force.ts';
import { defineReport, type Query } from './report.ts';

function warnOfSuspectMoves({ view: { books }, filter, notes }: Query, date: string): void {
  const model = new RiskModel(books, date);
  const [suspects, splits]: [SuspectMove[], string[]] = [[], []];
  for (const cusip of exposedCusips(books)) {
    if (exposuresIn(books, cusip, model, filter.member).net.length === 0) continue;
    const splitOn = unseenSplit(books.prices.historyOf(cusip), model.window);
    if (splitOn !== undefined) splits.push(`${cusip} on ${dateOfDay(splitOn)}`);
    // A gap in the closes is common, and `explain margin` has those.
    suspects.push(
      ...suspectMovesIn(model, cusip).filter(({ kind, date }) => kind !== 'stale' && dayNumber(date) !== splitOn),
    );
  }
  if (suspects.length > 0) notes.push(`Warning: margin takes suspect moves for returns: ${suspectsInWords(suspects)}.`);
  if (splits.length > 0)
    notes.push(`Warning: the closes do not move with the split in ${firstFew(splits)}. They may have come adjusted.`);
}

/** Procedure XV.I(B)(5). It is only reported: a call that is made comes in as a deposit. */
function intradayCallCents(books: Books, date: string, now: Assessment | undefined): number | undefined {
  const threshold = laterCharges(books, parametersOn(books, date))?.['fund.intraday.threshold'];
  const last = now && books.marginHistory.of(now.requirement.member).at(-1);
  if (!threshold || !now || !last) return undefined;
  const cents = now.lostCents - last.lostCents;
  return cents > 0 && percentOf(last.volatilityCents, threshold).lessThanOrEqualTo(cents) ? cents : 0;
}

export const clearingFund = defineReport({
  description: "Each member's Clearing Fund requirement: as recorded at a close, or else as the books then stand.",
  columns: {
    member: 'text',
    valueAtRisk: 'amount',
    haircuts: 'amount',
    bondHaircuts: 'amount',
    markToMarket: 'amount',
    fails: 'amount',
    capitalPremium: 'amount',
    required: 'amount',
    deposit: 'amount',
    deficit: 'amount',
    marginFloor: 'amount',
    familyIssued: 'amount',
    differential: 'amount',
    coverage: 'amount',
    backtesting: 'amount',
    intradayCall: 'amount',
  },
  filters: ['member'],
  rows(query) {
    const { books, isClose } = query.view;
    const { member } = query.filter;
    if (member !== undefined && !books.reference.members.has(member)) return [];
    const date = marginDate(books);
    const assess = () => marginsOn(books, new RiskModel(books, date), { member }).map((margin) => margin.assess());
    const now = isClose ? undefined : query.unlessTooLarge(assess, 'the last recorded figures are shown');
    const requirements = query.ofMember(
      now?.map(({ requirement }) => requirement) ??
        books.reference.members.names.flatMap((each) => books.fund.lastRequirement(each) ?? []),
    );
    if (requirements.some(({ bondHaircutsCents }) => bondHaircutsCents > 0)) {
      const stale = staleTables(date, parametersOn(books, date));
      if (stale.length > 0) query.notes.push(`Warning: ${stale.join('; ')}. See novate calibrate.`);
    }
    query.unlessTooLarge(() => warnOfSuspectMoves(query, date), 'suspect moves were not looked for');
    return requirements
      .filter((row) => !books.memberships.isStandIn(row.member))
      .map((row) => ({
        member: row.member,
        valueAtRisk: row.valueAtRiskCents,
        haircuts: row.haircutsCents,
        bondHaircuts: row.bondHaircutsCents,
        markToMarket: row.markToMarketCents,
        fails: row.failsCents,
        capitalPremium: row.capitalPremiumCents,
        required: row.requiredCents,
        deposit: books.fund.depositCents(row.member),
        deficit: deficitCents(books, row),
        marginFloor: row.marginFloorCents ?? 0,
        familyIssued: row.familyIssuedCents ?? 0,
        differential: row.differentialCents ?? 0,
        coverage: row.coverageCents ?? 0,
        backtesting: row.backtestingCents ?? 0,
        intradayCall: intradayCallCents(
          books,
          date,
          now?.find(({ requirement }) => requirement === row),
        ),
      }));
  },
});
