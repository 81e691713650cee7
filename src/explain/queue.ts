// What an explanation tells of one cycle in one security.

import type { PriorityGroup } from '../../events/outcomes/cns.ts';
import type { Cycle, SubAccount } from '../../events/values.ts';
import type { Basis } from '../rules/cns/claims.ts';

export interface QueuePlace {
  readonly rank: number;
  readonly member: string;
  readonly subAccount: SubAccount;
  readonly group: PriorityGroup;
  /** The priority code in group e. Null in other groups, and for a loan, which ranks after every level. */
  readonly level: number | null;
  readonly age: number;
  readonly draw: number;
  readonly wanted: number;
  readonly received: number;
  /** The part of `received` that came from Stock Borrow. */
  readonly borrowed: number;
  readonly basis: Basis;
  /** The log position of the submission that earned the place. */
  readonly earnedBy: number | null;
  readonly rule: string;
}

export interface ShortPlace {
  readonly member: string;
  readonly owed: number;
  readonly free: number;
  readonly delivered: number;
  /** The log position of the exemption that applied. */
  readonly exemptedBy: number | null;
}

/** A position outside the queue: ACATS's in R or S, or one frozen in G or H. */
export interface PlaceApart {
  readonly member: string;
  readonly subAccount: SubAccount;
  readonly quantity: number;
  /** What it delivered or received in the cycle. */
  readonly moved: number;
}

export interface CycleExplanation {
  readonly cycle: Cycle;
  /** The log position of its RunCycle. */
  readonly position: number;
  readonly delivered: number;
  readonly borrowed: number;
  /** The rank of the first place that was not filled, other than a loan that borrowed shares passed over. */
  readonly ranOutAt: number | null;
  readonly summary: string;
  readonly queue: readonly QueuePlace[];
  readonly shorts: readonly ShortPlace[];
  readonly apart: readonly PlaceApart[];
  /** In the order in which the lenders were used. */
  readonly loans: readonly {
    member: string;
    quantity: number;
    offered: number;
    draw: number;
    factor: string;
    offeredAt: number;
  }[];
}
