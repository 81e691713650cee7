import { exact, toCents } from '../events/amounts.ts';
import type { FieldsOf, Outcome, RowOf } from '../events/vocabulary.ts';
import type { Projection } from './projection.ts';
import type { Reference } from './reference.ts';
import type { Records } from './storage/records.ts';
import type { SnapshotSections } from './storage/sections.ts';

export type Requirement = RowOf<'FundRequirementsSet'>;

/** Members' deposits, and their requirements at the last close. */
export class ClearingFund implements Projection {
  private readonly accounts: Records<{ depositCents?: number; requirement?: Requirement }>;
  private readonly house: Records<{ waivers: FieldsOf<'PremiumWaived'>[] }>;

  constructor(
    sections: SnapshotSections,
    private readonly reference: Reference,
    parent?: ClearingFund,
  ) {
    this.accounts = sections.records('clearing-fund', {}, parent?.accounts);
    this.house = sections.records('premium-waivers', { waivers: [] }, parent?.house);
  }

  depositCents(member: string): number {
    return this.accounts.get(this.reference.members.indexOf(member)).depositCents ?? 0;
  }

  /** Undefined for a member that has not yet been through a close. */
  lastRequirement(member: string): Requirement | undefined {
    return this.accounts.get(this.reference.members.indexOf(member)).requirement;
  }

  isPremiumWaived(member: string, date: string): boolean {
    return this.house
      .get()
      .waivers.some((waiver) => (waiver.member ?? member) === member && waiver.from <= date && date <= waiver.through);
  }

  evolve(outcome: Outcome): void {
    switch (outcome.type) {
      case 'FundDepositChanged':
        this.change(outcome.member, {
          depositCents: exact(this.depositCents(outcome.member) + toCents(outcome.amount)),
        });
        break;
      case 'FundRequirementsSet':
        for (const requirement of outcome.rows) this.change(requirement.member, { requirement });
        break;
      case 'PremiumWaived':
        this.house.update(0, ({ waivers }) =>
          waivers.push({ member: outcome.member, from: outcome.from, through: outcome.through }),
        );
        break;
      case 'DayOpened':
        this.house.set(0, { waivers: this.house.get().waivers.filter(({ through }) => through >= outcome.date) });
    }
  }

  private change(member: string, change: { depositCents?: number; requirement?: Requirement }): void {
    const index = this.reference.members.indexOf(member);
    this.accounts.set(index, { ...this.accounts.get(index), ...change });
  }
}
