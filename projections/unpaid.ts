import { exact } from '../events/amounts.ts';
import { isAgainstPayment, isRestatement } from '../events/implied.ts';
import type { Outcome } from '../events/vocabulary.ts';
import type { Movement } from './cns-accounts.ts';
import { type Projection, runsOf } from './projection.ts';
import type { Reference } from './reference.ts';
import { type MemberPairs, memberPairsCodec } from './storage/member-pairs.ts';
import type { Partitions } from './storage/partitions.ts';
import type { Records } from './storage/records.ts';
import type { SnapshotSections } from './storage/sections.ts';

export interface UnpaidShares {
  readonly member: string;
  /** Less those that it delivered. */
  readonly received: number;
  /** Moved into Long Free, less those moved back. */
  readonly segregated: number;
}

export const BALANCE_ORDER_CASH = 'balance orders';

/** What has changed hands since the last money settlement, and has therefore not been paid for. */
export class Unpaid implements Projection {
  private readonly shares: Partitions<MemberPairs>;
  private readonly cash: Records<{ cents?: number }>;

  constructor(
    sections: SnapshotSections,
    private readonly reference: Reference,
    parent?: Unpaid,
  ) {
    this.shares = sections.partitions('unpaid-shares', memberPairsCodec, parent?.shares);
    this.cash = sections.records('unpaid-cash', {}, parent?.cash);
  }

  hasShares(cusip: string): boolean {
    return this.shares.get(this.reference.cusips.indexOf(cusip)) !== undefined;
  }

  sharesIn(cusip: string, only?: string): UnpaidShares[] {
    const { members, cusips } = this.reference;
    const shares: UnpaidShares[] = [];
    this.shares
      .get(cusips.indexOf(cusip))
      ?.forEach(
        (member, received, segregated) => void shares.push({ member: members.names[member], received, segregated }),
        only === undefined ? undefined : members.indexOf(only),
      );
    return shares;
  }

  /** The cash that goes with the Balance Orders issued today. */
  balanceOrderCents(member: string): number {
    return this.cash.get(this.reference.members.indexOf(member)).cents ?? 0;
  }

  evolve(outcome: Outcome): void {
    const { members, cusips } = this.reference;
    if (outcome.type === 'SharesAllocated' || outcome.type === 'SharesDelivered') {
      const sign = outcome.type === 'SharesAllocated' ? 1 : -1;
      for (const { cusip, rows } of runsOf<Movement>(outcome.rows)) {
        const pairs = this.shares.edit(cusips.indexOf(cusip));
        pairs.reserve(Math.min(members.names.length, 3 * rows.length), members.names.length);
        for (const row of rows) {
          if (!isAgainstPayment(row.subAccount)) continue;
          pairs.add(members.indexOf(row.member), sign * (row.quantity - (row.acats ?? 0)), 0);
        }
      }
    } else if (outcome.type === 'PositionsJournalled' && !isRestatement(outcome)) {
      for (const { cusip, member, subAccount, quantity } of outcome.rows)
        if (subAccount === 'E') this.shares.edit(cusips.indexOf(cusip)).add(members.indexOf(member), 0, quantity);
    } else if (outcome.type === 'MoneyPosted' && outcome.reason === BALANCE_ORDER_CASH) {
      for (const { member, amountCents } of outcome.rows)
        this.cash.set(members.indexOf(member), { cents: exact(this.balanceOrderCents(member) + amountCents) });
    } else if (outcome.type === 'MoneySettled') {
      for (const partitions of [this.shares, this.cash.partitions])
        for (const index of partitions.where(() => true)) partitions.set(index, undefined);
    }
  }
}
