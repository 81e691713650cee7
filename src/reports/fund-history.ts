import { exact, toCents } from '../../events/amounts.ts';
import type { Requirement } from '../../projections/clearing-fund.ts';
import { booksAt } from '../log/history.ts';
import { defineReport } from './report.ts';

function componentsOf(recorded: Requirement) {
  const charges = {
    valueAtRisk: recorded.valueAtRiskCents,
    marginFloor: recorded.marginFloorCents ?? 0,
    haircuts: recorded.haircutsCents,
    bondHaircuts: recorded.bondHaircutsCents,
    familyIssued: recorded.familyIssuedCents ?? 0,
    markToMarket: recorded.markToMarketCents,
    fails: recorded.failsCents,
    differential: recorded.differentialCents ?? 0,
    coverage: recorded.coverageCents ?? 0,
    backtesting: recorded.backtestingCents ?? 0,
    capitalPremium: recorded.capitalPremiumCents,
  };
  return { ...charges, minimum: Object.values(charges).reduce((left, cents) => left - cents, recorded.requiredCents) };
}

export const fundHistory = defineReport({
  description:
    "Each member's recorded requirement and deposit at every close. Minimum is what tops the charges up to the least deposit.",
  columns: {
    date: 'date',
    member: 'text',
    required: 'amount',
    deposit: 'amount',
    deficit: 'amount',
    valueAtRisk: 'amount',
    marginFloor: 'amount',
    haircuts: 'amount',
    bondHaircuts: 'amount',
    familyIssued: 'amount',
    markToMarket: 'amount',
    fails: 'amount',
    differential: 'amount',
    coverage: 'amount',
    backtesting: 'amount',
    capitalPremium: 'amount',
    minimum: 'amount',
  },
  filters: ['member'],
  isHistory: true,
  async rows(query) {
    const { log, books, position } = query.view;
    // A day's export opens with deposits that its events do not show.
    const { reference, fund } = await booksAt(log, log.first);
    const deposits = new Map(reference.members.names.map((member) => [member, fund.depositCents(member)]));
    const rows = [];
    for await (const { event } of log.events(log.first, position, ['FundDepositChanged', 'FundRequirementsSet'])) {
      if (event.type === 'FundDepositChanged')
        deposits.set(event.member, exact((deposits.get(event.member) ?? 0) + toCents(event.amount)));
      if (event.type !== 'FundRequirementsSet' || event.date < (query.days.from ?? '')) continue;
      for (const recorded of query.ofMember(event.rows)) {
        const { member, requiredCents: required } = recorded;
        if (books.memberships.isStandIn(member)) continue;
        const deposit = deposits.get(member) ?? 0;
        const deficit = Math.max(0, required - deposit);
        rows.push({ date: event.date, member, required, deposit, deficit, ...componentsOf(recorded) });
      }
    }
    return rows;
  },
});
