import { formatCents, sum } from '../../events/amounts.ts';
import { waterfall } from '../risk/close-out.ts';
import type { DayFigures } from './figures.ts';
import { CLOSE_OUT_ACCOUNT, type ClosedOut, type MemberDefault } from './member-default.ts';

export interface DefaultReport {
  readonly member: string;
  readonly date: string;
  /** What it would still have paid for its guaranteed positions, less what closing them out brings, if that is more. */
  readonly loss: string;
  /** What is left over instead, if the close-out gains. */
  readonly surplus: string;
  readonly owed: string;
  readonly proceeds: string;
  readonly borneBy: {
    readonly ownDeposit: string;
    readonly house: string;
    readonly otherMembers: string;
  };
  readonly shares: readonly { member: string; amount: string; deposit: string }[];
  /** The member's CNS settlement, which the house pays in its place, day by day. Negative: the house receives. */
  readonly cash: readonly { date: string; needed: string; cumulative: string }[];
  /** Largest first. */
  readonly positions: readonly ClosedOut[];
}

/** Defaulters do not bear each other's losses, and the house's contribution is used once, in order of default. */
export function reportDefaults(defaults: readonly MemberDefault[], days: readonly DayFigures[]): DefaultReport[] {
  const happened = defaults.flatMap(({ member, date, facts }) => (facts ? { member, date, ...facts } : []));
  const isSurvivor = (member: string): boolean =>
    member !== CLOSE_OUT_ACCOUNT && happened.every((each) => each.member !== member);
  let houseUsedCents = 0;
  return happened
    .sort((a, b) => Date.parse(a.date) - Date.parse(b.date))
    .map(({ member, date, owedCents, proceedsCents, positions, resources }) => {
      const lossCents = Math.max(0, owedCents - proceedsCents);
      const survivors = resources.members.filter((each) => isSurvivor(each.member));
      const ownDepositCents = sum(resources.members, (each) => (each.member === member ? each.depositCents : 0));
      const borne = waterfall(
        lossCents,
        ownDepositCents,
        Math.max(0, resources.houseCents - houseUsedCents),
        survivors,
      );
      houseUsedCents += borne.houseCents;

      let cumulativeCents = 0;
      const cash = days
        .filter((day) => day.date >= date)
        .map((day) => {
          const neededCents = day.members.get(member)?.cnsCents ?? 0;
          cumulativeCents += neededCents;
          return { date: day.date, needed: formatCents(neededCents), cumulative: formatCents(cumulativeCents) };
        });
      return {
        member,
        date,
        loss: formatCents(lossCents),
        surplus: formatCents(Math.max(0, proceedsCents - owedCents)),
        owed: formatCents(owedCents),
        proceeds: formatCents(proceedsCents),
        borneBy: {
          ownDeposit: formatCents(borne.ownCents),
          house: formatCents(borne.houseCents),
          otherMembers: formatCents(sum(borne.shares, Number)),
        },
        shares: survivors
          .map((each, index) => ({
            member: each.member,
            amount: formatCents(borne.shares[index]),
            deposit: formatCents(each.depositCents),
          }))
          .filter(({ amount }) => amount !== '0.00'),
        cash,
        positions,
      };
    });
}
