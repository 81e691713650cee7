import { formatCents, sum, toCents } from '../../events/amounts.ts';
import { liquidityNeeds } from '../defaults/liquidity.ts';
import { reportDefaults, warningsOfDefault } from '../defaults/losses.ts';
import { parametersOn } from '../rules/rulebook/in-force.ts';
import { grouped } from './cells.ts';
import { defineReport } from './report.ts';

export const defaults = defineReport({
  description:
    'Members for which the house has ceased to act: the cash that it has lost in their place, and who bears it.',
  columns: {
    member: 'text',
    date: 'date',
    closedOut: 'flag',
    loss: 'amount',
    surplus: 'amount',
    ownDeposit: 'amount',
    house: 'amount',
    otherMembers: 'amount',
    rounds: 'integer',
    lossByMember: 'text',
  },
  filters: ['member'],
  async rows(query) {
    const { log, books } = query.view;
    const all = await reportDefaults(log, books);
    const earlier = books.memberships
      .closeOuts()
      .filter(({ member }) => query.wants({ member }) && all.every((each) => each.member !== member));
    for (const { member, date } of earlier)
      query.notes.push(`The default of ${member} on ${date} lies before this export.`);
    return query.ofMember(all).map((report) => {
      const { member, date, closedOut, loss, surplus, borneBy, rounds, shares } = report;
      query.notes.push(...warningsOfDefault(report, all));
      return {
        ...{ member, date, closedOut, rounds, loss: toCents(loss), surplus: toCents(surplus) },
        ownDeposit: toCents(borneBy.ownDeposit),
        house: toCents(borneBy.house),
        otherMembers: toCents(borneBy.otherMembers),
        // They would tell a member of the others' requirements.
        lossByMember:
          query.filter.member === undefined
            ? shares.map((share) => `${share.member}: ${share.amount}`).join('; ')
            : undefined,
      };
    });
  },
});

export const liquidity = defineReport({
  description: 'The most cash that the house would need if a member defaulted now, and the day on which it would.',
  columns: { member: 'text', cashNeeded: 'amount', peakDate: 'date', deposit: 'amount' },
  filters: ['member'],
  atMarks: true,
  async rows(query) {
    const { log, books, date } = query.view;
    const needs = query.ofMember(await liquidityNeeds(log, books)).sort((a, b) => b.cents - a.cents);
    const [largest] = needs;
    const unknown = needs.filter(({ tooLargeIn }) => tooLargeIn !== undefined);
    for (const { member, tooLargeIn } of unknown)
      query.notes.push(
        `Warning: the position of ${member} in ${tooLargeIn} is too large to value, so its need is left blank.`,
      );
    if (largest && query.filter.member === undefined && unknown.length === 0) {
      const fundCents = sum(needs, ({ member }) => books.fund.depositCents(member));
      const linesCents = toCents(parametersOn(books, date)['fund.creditLines']);
      const [need, fund, lines, margin] = [
        largest.cents,
        fundCents,
        linesCents,
        Math.abs(fundCents + linesCents - largest.cents),
      ].map((cents) => grouped(formatCents(cents)));
      const verdict =
        largest.cents <= fundCents + linesCents ? `covered, with ${margin} to spare` : `SHORT by ${margin}`;
      query.headline =
        largest.cents === 0
          ? 'No default would need any cash.'
          : `The largest need is ${need}, for ${largest.member}. Against a fund of ${fund} and credit lines of ${lines}, it is ${verdict}.`;
    }
    return needs.map(({ member, cents, date, tooLargeIn }) => ({
      member,
      cashNeeded: tooLargeIn ? undefined : cents,
      peakDate: cents > 0 && !tooLargeIn ? date : undefined,
      deposit: books.fund.depositCents(member),
    }));
  },
});
