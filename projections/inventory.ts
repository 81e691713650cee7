import { exact } from '../events/amounts.ts';
import type { Outcome } from '../events/vocabulary.ts';
import { acceptedRows, type InHand, type Projection } from './projection.ts';
import type { Reference } from './reference.ts';
import { Ledger } from './storage/ledger.ts';
import type { Codec, Partitions } from './storage/partitions.ts';
import type { Shelf } from './storage/shelf.ts';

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
  holdings: Ledger;
}

const depositoryCodec: Codec<Depository> = {
  empty: () => ({ deposited: 0, holdings: new Ledger() }),
  copy: ({ deposited, holdings }) => ({ deposited, holdings: holdings.copy() }),
  write(out, { deposited, holdings }) {
    if (deposited === 0 && holdings.isEmpty()) return;
    out.signed(deposited);
    holdings.write(out);
  },
  read: (input) => ({ deposited: input.signed(), holdings: Ledger.read(input) }),
};

type Place = { cusip: string; member: string };

/** Members' free shares at the depository. */
export class Inventory implements Projection {
  private readonly depositories: Partitions<Depository>;

  constructor(
    shelf: Shelf,
    private readonly reference: Reference,
    parent?: Inventory,
  ) {
    this.depositories = shelf.partitions('inventory', depositoryCodec, parent?.depositories);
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
    this.depository(cusip)?.holdings.forEach((member, quantity, qualified) => {
      holdings.push({ member: members[member], quantity, qualified });
    });
    return holdings;
  }

  evolve(outcome: Outcome, { event }: InHand): void {
    switch (outcome.type) {
      case 'MovementsAccepted':
        if (event.type !== 'DepositoryMovementBatch') break;
        for (const row of acceptedRows(event.rows, outcome.skipped)) {
          this.deposit(row, row.quantity, row.qualified && row.quantity > 0 ? row.quantity : 0);
        }
        break;
      case 'InventoryAdjusted':
        for (const row of outcome.rows) this.deposit(row, row.quantity, row.qualified);
        break;
      case 'SharesDelivered':
        for (const row of outcome.rows) this.move(row, -row.quantity, -(row.qualified ?? 0));
        break;
      case 'SharesAllocated':
        for (const row of outcome.rows) this.move(row, row.quantity, 0);
        break;
      case 'DayClosed':
        this.forgetQualified();
    }
  }

  private depository(cusip: string): Depository | undefined {
    return this.depositories.get(this.reference.cusips.indexOf(cusip));
  }

  private deposit(at: Place, quantity: number, qualified: number): void {
    const depository = this.move(at, quantity, qualified);
    depository.deposited = exact(depository.deposited + quantity);
  }

  /** Shares that leave are taken from the unqualified part first. */
  private move(at: Place, quantity: number, qualified: number): Depository {
    const depository = this.depositories.edit(this.reference.cusips.indexOf(at.cusip));
    const { holdings } = depository;
    const member = this.reference.members.indexOf(at.member);
    const free = holdings.first(member) + quantity;
    holdings.set(member, free, Math.max(0, Math.min(free, holdings.second(member) + qualified)));
    return depository;
  }

  private forgetQualified(): void {
    const hasQualified = ({ holdings }: Depository): boolean => {
      let found = false;
      holdings.forEach((_member, _free, qualified) => {
        found ||= qualified > 0;
      });
      return found;
    };
    for (const index of this.depositories.where(hasQualified)) {
      const { holdings } = this.depositories.edit(index);
      holdings.forEach((member, free) => void holdings.set(member, free, 0));
    }
  }
}
