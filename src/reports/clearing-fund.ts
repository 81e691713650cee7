import { dateOfDay } from '../../events/dates.ts';
import { staleTables } from '../rules/clearing-fund/bond-haircuts.ts';
import { RiskModel } from '../rules/clearing-fund/classification.ts';
import { deficitCents, marginDate } from '../rules/clearing-fund/deposits.ts';
import { exposedCusips, exposuresIn } from '../rules/clearing-fund/exposures.ts';
import { requirementsOn } from '../rules/clearing-fund/margin.ts';
import { parametersOn } from '../rules/rulebook/in-force.ts';
import { firstFew } from './marks.ts';
import { defineReport, type Query } from './report.ts';

function warnOfJumps({ view: { books }, filter, notes }: Query, date: string): void {
  const model = new RiskModel(books, date);
  const jumps = exposedCusips(books).flatMap((cusip) => {
    const { jumpOn } =
      exposuresIn(books, cusip, date, filter.member).net.length > 0 ? model.riskOf(cusip) : { jumpOn: undefined };
    return jumpOn === undefined ? [] : `${cusip} on ${dateOfDay(jumpOn)}`;
  });
  if (jumps.length > 0) notes.push(`Warning: no recorded split explains a tenfold price jump in ${firstFew(jumps)}.`);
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
  },
  filters: ['member'],
  rows(query) {
    const { books, isClose } = query.view;
    const { member } = query.filter;
    if (member !== undefined && !books.reference.members.has(member)) return [];
    const date = marginDate(books);
    const recorded = () => books.reference.members.names.flatMap((each) => books.fund.lastRequirement(each) ?? []);
    const requirements = query.ofMember(
      isClose
        ? recorded()
        : (query.unlessTooLarge(() => requirementsOn(books, date, { member }), 'the last recorded figures are shown') ??
            recorded()),
    );
    if (requirements.some(({ bondHaircutsCents }) => bondHaircutsCents > 0)) {
      const stale = staleTables(date, parametersOn(books, date));
      if (stale.length > 0) query.notes.push(`Warning: ${stale.join('; ')}. See novate calibrate.`);
    }
    warnOfJumps(query, date);
    return requirements.map((row) => ({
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
    }));
  },
});
