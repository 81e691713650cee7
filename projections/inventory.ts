import { exact } from '../events/amounts.ts';
import type { Outcome } from '../events/vocabulary.ts';
import { acceptedRows, type CurrentSubmission, type Projection, runsOf } from './projection.ts';
import type { Reference } from './reference.ts';
import { MemberPairs } from './storage/member-pairs.ts';
import type { Codec, Partitions } from './storage/partitions.ts';
import type { SnapshotSections } from './storage/sections.ts';

export interface Holding {
  readonly member: string;
  readonly quantity: number;
  /** The part that came from today's qualified deposits. */
  readonly qualified: number;
}

interface Depository {
  /** Deposits less withdrawals. Cycles never touch it, so it shows whether they made or lost shares. */
  deposited: number;
  /** Each member's free shares, and the qualified part of them. */
  holdings: MemberPairs;
}

const depositoryCodec: Codec<Depository> = {
  empty: () => ({ deposited: 0, holdings: new MemberPairs() }),
  copy: ({ deposited, holdings }) => ({ deposited, holdings: holdings.copy() }),
  write(out, { deposited, holdings }) {
    if (deposited === 0 && holdings.isEmpty()) return;
    out.signed(deposited);
    holdings.write(out);
  },
  read: (input) => ({ deposited: input.signed(), holdings: MemberPairs.read(input) }),
};

/** Members' free shares at the depository. */
export class Inventory implements Projection {
  private readonly depositories: Partitions<Depository>;

  constructor(
    sections: SnapshotSections,
    private readonly reference: Reference,
    parent?: Inventory,
  ) {
    this.depositories = sections.partitions('inventory', depositoryCodec, parent?.depositories);
  }

  cusips(): string[] {
    return this.reference.cusipsAt(
      this.depositories.where(({ deposited, holdings }) => deposited !== 0 || !holdings.isEmpty()),
    );
  }

  free(cusip: string, member: string): number {
    return this.depository(cusip)?.holdings.first(this.reference.members.indexOf(member)) ?? 0;
  }

  qualified(cusip: string, member: string): number {
    return this.depository(cusip)?.holdings.second(this.reference.members.indexOf(member)) ?? 0;
  }

  deposited(cusip: string): number {
    return this.depository(cusip)?.deposited ?? 0;
  }

  holdingsIn(cusip: string): Holding[] {
    const holdings: Holding[] = [];
    const members = this.reference.members.names;
    const pairs = this.depository(cusip)?.holdings ?? new MemberPairs();
    for (let at = pairs.next(0); at >= 0; at = pairs.next(at + 1))
      holdings.push({ member: members[at], quantity: pairs.first(at), qualified: pairs.second(at) });
    return holdings;
  }

  evolve(outcome: Outcome, { event }: CurrentSubmission): void {
    switch (outcome.type) {
      case 'MovementsAccepted':
        if (event?.type !== 'DepositoryMovementBatch') break;
        for (const { cusip, rows } of runsOf(acceptedRows(event.rows, outcome.skipped))) {
          const depository = this.edit(cusip);
          depository.holdings.reserve(rows.length, this.reference.members.names.length);
          for (const { member, quantity, qualified } of rows)
            this.deposit(depository, member, quantity, qualified && quantity > 0 ? quantity : 0);
        }
        break;
      case 'InventoryAdjusted':
        for (const { cusip, member, quantity, qualified } of outcome.rows)
          this.deposit(this.edit(cusip), member, quantity, qualified);
        break;
      case 'SharesDelivered':
        for (const { cusip, rows } of runsOf(outcome.rows)) {
          const depository = this.edit(cusip);
          for (const { member, quantity, qualified = 0 } of rows)
            this.move(depository, member, -quantity, 0 - qualified);
        }
        break;
      case 'SharesAllocated':
        for (const { cusip, rows } of runsOf(outcome.rows)) {
          const depository = this.edit(cusip);
          for (const { member, quantity } of rows) this.move(depository, member, quantity, 0);
        }
        break;
      case 'DayClosed':
        this.forgetQualified();
    }
  }

  private depository(cusip: string): Depository | undefined {
    return this.depositories.get(this.reference.cusips.indexOf(cusip));
  }

  private edit(cusip: string): Depository {
    return this.depositories.edit(this.reference.cusips.indexOf(cusip));
  }

  private deposit(depository: Depository, member: string, quantity: number, qualified: number): void {
    this.move(depository, member, quantity, qualified);
    depository.deposited = exact(depository.deposited + quantity);
  }

  /** Shares that leave are taken from the unqualified part first. */
  private move({ holdings }: Depository, member: string, quantity: number, qualified: number): void {
    const index = this.reference.members.indexOf(member);
    const free = holdings.first(index) + quantity;
    holdings.set(index, free, Math.max(0, Math.min(free, holdings.second(index) + qualified)));
  }

  private forgetQualified(): void {
    const hasQualified = ({ holdings }: Depository): boolean => {
      for (let at = holdings.next(0); at >= 0; at = holdings.next(at + 1)) if (holdings.second(at) > 0) return true;
      return false;
    };
    for (const index of this.depositories.where(hasQualified)) {
      const { holdings } = this.depositories.edit(index);
      holdings.forEach((member, free) => void holdings.set(member, free, 0));
    }
  }
}
