import type { Outcome } from '../events/vocabulary.ts';
import type { Projection } from './projection.ts';
import type { Reference } from './reference.ts';
import type { Records } from './storage/records.ts';
import type { Shelf } from './storage/shelf.ts';

/** Which members no longer do business. */
export class Memberships implements Projection {
  private readonly byMember: Records<{ ended?: 'retired' }>;

  constructor(
    shelf: Shelf,
    private readonly reference: Reference,
    parent?: Memberships,
  ) {
    this.byMember = shelf.records('memberships', {}, parent?.byMember);
  }

  endOf(member: string): 'retired' | undefined {
    return this.byMember.get(this.reference.members.indexOf(member)).ended;
  }

  evolve(outcome: Outcome): void {
    if (outcome.type === 'MemberRetired')
      this.byMember.set(this.reference.members.indexOf(outcome.member), { ended: 'retired' });
    else if (outcome.type === 'MemberRegistered' && this.endOf(outcome.member) === 'retired')
      this.byMember.set(this.reference.members.indexOf(outcome.member), {});
  }
}
