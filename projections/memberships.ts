import type { Outcome, RowOf } from '../events/vocabulary.ts';
import type { Projection } from './projection.ts';
import type { Reference } from './reference.ts';
import type { Records } from './storage/records.ts';
import type { SnapshotSections } from './storage/sections.ts';

export type Ending = 'retired' | 'defaulted' | 'market';
export type Contract = RowOf<'ContractsHeld'>;

/** How far a defaulter's close-out has come. */
export interface CloseOut {
  readonly member: string;
  readonly date: string;
  readonly tranches: number;
  readonly contracts: Contract[];
  readonly contractsDate: string;
}

/** The account that stands for everyone else in one firm's own log. */
export const STREET = 'STREET';

/** Which members no longer do business, and which accounts are no members. */
export class Memberships implements Projection {
  private readonly byMember: Records<{ ended?: Ending; closeOut?: CloseOut; street?: { settlesOnTime: boolean } }>;

  constructor(
    sections: SnapshotSections,
    private readonly reference: Reference,
    parent?: Memberships,
  ) {
    this.byMember = sections.records('memberships', {}, parent?.byMember);
  }

  endOf(member: string): Ending | undefined {
    return this.byMember.get(this.reference.members.indexOf(member)).ended;
  }

  /** Whether it is a member that still does business, and so bears margin. */
  isActive(member: string): boolean {
    const { ended, street } = this.byMember.get(this.reference.members.indexOf(member));
    return !ended && !street;
  }

  active(): string[] {
    return this.reference.members.names.filter((member) => this.isActive(member));
  }

  /** Set if the log is one firm's own. */
  get street(): { settlesOnTime: boolean } | undefined {
    const { members } = this.reference;
    return members.has(STREET) ? this.byMember.get(members.indexOf(STREET)).street : undefined;
  }

  /** Whether it stands for the market or for the street, and is no firm. */
  isStandIn(member: string): boolean {
    return this.endOf(member) === 'market' || (member === STREET && this.street !== undefined);
  }

  closeOuts(): CloseOut[] {
    return this.byMember.all().flatMap(({ closeOut }) => closeOut ?? []);
  }

  closeOutOf(member: string): CloseOut | undefined {
    return this.byMember.get(this.reference.members.indexOf(member)).closeOut;
  }

  evolve(outcome: Outcome): void {
    if (outcome.type === 'MemberRetired') this.set(outcome.member, 'retired');
    else if (outcome.type === 'MemberRegistered' && this.endOf(outcome.member) === 'retired')
      this.set(outcome.member, undefined);
    else if (outcome.type === 'CloseOutAccountOpened') this.set(outcome.member, 'market');
    else if (outcome.type === 'StreetAccountOpened')
      this.byMember.set(this.reference.members.indexOf(outcome.member), {
        street: { settlesOnTime: outcome.settlesOnTime },
      });
    else if (outcome.type === 'CeasedToAct') {
      const { member, date } = outcome;
      this.set(member, 'defaulted', { member, date, tranches: 0, contracts: [], contractsDate: date });
    } else if (outcome.type === 'ContractsHeld')
      this.advance(outcome.member, () => ({ contracts: outcome.rows, contractsDate: outcome.date }));
    else if (outcome.type === 'TrancheClosedOut')
      this.advance(outcome.member, ({ tranches }) => ({ tranches: tranches + 1 }));
  }

  private set(member: string, ended: Ending | undefined, closeOut?: CloseOut): void {
    this.byMember.set(this.reference.members.indexOf(member), { ended, closeOut });
  }

  private advance(member: string, change: (closeOut: CloseOut) => Partial<CloseOut>): void {
    const closeOut = this.closeOutOf(member);
    if (closeOut) this.set(member, 'defaulted', { ...closeOut, ...change(closeOut) });
  }
}
