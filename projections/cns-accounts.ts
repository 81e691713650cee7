import { exact } from '../events/amounts.ts';
import { isAgainstPayment } from '../events/implied.ts';
import { SUB_ACCOUNTS, type SubAccount } from '../events/values.ts';
import type { Outcome, RowOf } from '../events/vocabulary.ts';
import { type Projection, runsOf } from './projection.ts';
import type { Reference } from './reference.ts';
import type { SettlementDay } from './settlement-day.ts';
import { MemberPairs, memberPairsCodec } from './storage/member-pairs.ts';
import type { Codec, Partitions } from './storage/partitions.ts';
import type { SnapshotSections } from './storage/sections.ts';

export interface Position {
  readonly member: string;
  readonly subAccount: SubAccount;
  /** Short is negative. */
  readonly quantity: number;
  /** Consecutive settlement days on this side, today included. */
  readonly age: number;
}

/** Long Free has been paid for, and what is in R and S is customers' and is not guaranteed. */
export const isAtRisk = ({ subAccount }: Position): boolean => isAgainstPayment(subAccount);

/** By sub-account: each member's quantity, and the ordinal of the day on which it took its side. */
type Accounts = (MemberPairs | undefined)[];

const accountsCodec: Codec<Accounts> = {
  empty: () => SUB_ACCOUNTS.map(() => undefined),
  copy: (accounts) => accounts.map((pairs) => pairs?.copy()),
  write(out, accounts) {
    accounts.forEach((pairs, subAccount) => {
      if (!pairs || pairs.isEmpty()) return;
      out.unsigned(subAccount);
      pairs.write(out);
    });
  },
  read(input) {
    const accounts = accountsCodec.empty();
    while (input.remaining > 0) accounts[input.unsigned()] = MemberPairs.read(input);
    return accounts;
  },
};

const isFlat = (accounts: Accounts): boolean => accounts.every((pairs) => !pairs || pairs.isEmpty());

function pairsIn(accounts: Accounts, subAccount: SubAccount): MemberPairs {
  const index = subAccount === 'A' ? 0 : SUB_ACCOUNTS.indexOf(subAccount);
  accounts[index] ??= new MemberPairs();
  return accounts[index];
}

/** A position that takes a side, from flat or from the other side, counts its age from `since`. */
function post(pairs: MemberPairs, member: number, change: number, since: number): void {
  const before = pairs.first(member);
  const after = before + change;
  pairs.set(member, after, after === 0 ? 0 : before * after > 0 ? pairs.second(member) : since);
}

export type Movement = { cusip: string; member: string; subAccount: SubAccount; quantity: number; acats?: number };

/** Every member's CNS positions, by security and sub-account. */
export class CnsAccounts implements Projection {
  private readonly accounts: Partitions<Accounts>;
  private readonly acatsReceives: Partitions<MemberPairs>;

  constructor(
    sections: SnapshotSections,
    private readonly reference: Reference,
    private readonly day: SettlementDay,
    parent?: CnsAccounts,
  ) {
    this.accounts = sections.partitions('cns-accounts', accountsCodec, parent?.accounts);
    this.acatsReceives = sections.partitions('acats-receives', memberPairsCodec, parent?.acatsReceives);
  }

  /** The securities with an open position: in any sub-account, or in one. */
  cusips(subAccount?: SubAccount): string[] {
    const only = subAccount && SUB_ACCOUNTS.indexOf(subAccount);
    return this.reference.cusipsAt(
      this.accounts.where((accounts) => (only === undefined ? !isFlat(accounts) : accounts[only]?.isEmpty() === false)),
    );
  }

  hasPositions(cusip: string): boolean {
    return !isFlat(this.accounts.get(this.reference.cusips.indexOf(cusip)) ?? []);
  }

  /** Everybody's, or only one member's. */
  positionsIn(cusip: string, only?: string): Position[] {
    const onlyIndex = only === undefined ? undefined : this.reference.members.indexOf(only);
    const positions: Position[] = [];
    const members = this.reference.members.names;
    const today = this.day.latest?.ordinal ?? 0;
    const last = onlyIndex ?? members.length;
    this.accounts.get(this.reference.cusips.indexOf(cusip))?.forEach((pairs, index) => {
      if (!pairs) return;
      const subAccount = SUB_ACCOUNTS[index];
      for (let at = pairs.next(onlyIndex ?? 0); at >= 0 && at <= last; at = pairs.next(at + 1)) {
        const age = Math.max(1, today - pairs.second(at) + 1) | 0;
        positions.push({ member: members[at], subAccount, quantity: pairs.first(at), age });
      }
    });
    return positions;
  }

  /** All members' shorts together. */
  failsIn(cusip: string): number {
    let fails = 0;
    for (const pairs of this.pairsOutsideE(cusip))
      for (let at = pairs.next(0); at >= 0; at = pairs.next(at + 1)) fails += Math.max(0, -pairs.first(at));
    return exact(fails);
  }

  /** @internal Each has the members' quantities first. */
  pairsOutsideE(cusip: string): MemberPairs[] {
    const accounts = this.accounts.get(this.reference.cusips.indexOf(cusip)) ?? [];
    return accounts.filter((pairs, index): pairs is MemberPairs => pairs !== undefined && SUB_ACCOUNTS[index] !== 'E');
  }

  quantityOf(cusip: string, member: string, subAccount: SubAccount): number {
    return this.pairsOf(cusip, subAccount)?.first(this.reference.members.indexOf(member)) ?? 0;
  }

  cusipsWithAcatsReceives(): string[] {
    return this.reference.cusipsAt(this.acatsReceives.where((pairs) => !pairs.isEmpty()));
  }

  /** What each member is still to receive under ACATS. */
  acatsReceivesIn(cusip: string): Map<string, number> {
    const receives = new Map<string, number>();
    this.acatsReceives
      .get(this.reference.cusips.indexOf(cusip))
      ?.forEach((member, quantity) => void receives.set(this.reference.members.names[member], quantity));
    return receives;
  }

  evolve(outcome: Outcome): void {
    const today = this.day.ordinal;
    switch (outcome.type) {
      case 'TradesNetted':
        for (const { cusip, rows } of runsOf(outcome.rows)) this.postNetted(cusip, rows, today);
        break;
      case 'SharesDelivered':
        for (const { cusip, rows } of runsOf(outcome.rows)) this.postMoved(cusip, rows, 1, today);
        break;
      case 'SharesAllocated':
        for (const { cusip, rows } of runsOf(outcome.rows)) this.postMoved(cusip, rows, -1, today);
        break;
      case 'PositionsJournalled':
        for (const row of outcome.rows) {
          const since = row.continues === undefined ? today : this.sinceOf(row.continues, row.member, row.subAccount);
          this.post(row, row.subAccount, row.quantity, since);
        }
        break;
      case 'PositionsOpened':
        for (const { member, subAccount, quantity, age } of outcome.rows)
          this.post({ cusip: outcome.cusip, member }, subAccount, quantity, 1 - age);
        break;
      case 'AcatsReceivesChanged':
        for (const row of outcome.rows) this.postAcatsReceive(row, row.quantity);
    }
  }

  post(at: { cusip: string; member: string }, subAccount: SubAccount, change: number, since: number): void {
    post(pairsIn(this.edit(at.cusip), subAccount), this.reference.members.indexOf(at.member), change, since);
  }

  private postNetted(cusip: string, rows: readonly RowOf<'TradesNetted'>[], today: number): void {
    const { members } = this.reference;
    const pairs = pairsIn(this.edit(cusip), 'A');
    pairs.reserve(rows.length, members.names.length);
    for (const { member, quantity } of rows) post(pairs, members.indexOf(member), quantity, today);
  }

  private postMoved(cusip: string, rows: readonly Movement[], sign: 1 | -1, today: number): void {
    const accounts = this.edit(cusip);
    for (const { member, subAccount, quantity, acats } of rows) {
      post(pairsIn(accounts, subAccount), this.reference.members.indexOf(member), sign * quantity, today);
      if (acats) this.postAcatsReceive({ cusip, member }, -acats);
    }
  }

  private edit(cusip: string): Accounts {
    return this.accounts.edit(this.reference.cusips.indexOf(cusip));
  }

  private pairsOf(cusip: string, subAccount: SubAccount): MemberPairs | undefined {
    return this.accounts.get(this.reference.cusips.indexOf(cusip))?.[SUB_ACCOUNTS.indexOf(subAccount)];
  }

  private sinceOf(cusip: string, member: string, subAccount: SubAccount): number {
    return this.pairsOf(cusip, subAccount)?.second(this.reference.members.indexOf(member)) ?? this.day.ordinal;
  }

  private postAcatsReceive({ cusip, member }: { cusip: string; member: string }, change: number): void {
    const { cusips, members } = this.reference;
    this.acatsReceives.edit(cusips.indexOf(cusip)).add(members.indexOf(member), change, 0);
  }
}
