import { cutToNewShares } from '../events/amounts.ts';
import type { Cycle, SubAccount } from '../events/values.ts';
import type { EventOf, FieldsOf, Outcome } from '../events/vocabulary.ts';
import type { InHand, Projection } from './projection.ts';
import type { Reference } from './reference.ts';
import type { SettlementDay } from './settlement-day.ts';
import type { Records } from './storage/records.ts';
import type { Shelf } from './storage/shelf.ts';

/** Every instruction keeps the log position of its submission, so that an explanation can cite it. */
interface Filed {
  readonly member: string;
  readonly position: number;
}

export type Exemption = Filed & Omit<FieldsOf<'ExemptionSet'>, 'alongside'>;

export interface Priority extends Filed {
  readonly subAccount: SubAccount;
  readonly cycle: Cycle;
  readonly level: 'high' | 'normal' | number;
  readonly date?: string;
}

/** The quantity is what has not been used yet. */
export interface Designation extends Filed {
  readonly date: string;
  readonly quantity: number;
}

export interface Availability extends Designation {
  readonly cycle: Cycle;
}

/** What is on file for one member across all securities, or for all members in one security. */
export interface OnFile {
  readonly exemptions: readonly Exemption[];
  readonly priorities: readonly Priority[];
  readonly designations: readonly Designation[];
  readonly availabilities: readonly Availability[];
  readonly lender?: FieldsOf<'LenderStatisticsSet'>;
}

const NOTHING: OnFile = { exemptions: [], priorities: [], designations: [], availabilities: [] };

type Slotted = {
  readonly member: string;
  readonly date?: string;
  readonly cycle?: Cycle;
  readonly subAccount?: SubAccount;
};

/** A later instruction replaces an earlier one for the same member, date, cycle and sub-account. */
const sameSlotAs = (a: Slotted) => (b: Slotted) =>
  a.member === b.member && a.date === b.date && a.cycle === b.cycle && a.subAccount === b.subAccount;

function without<Entry extends Slotted>(list: readonly Entry[], slot: Slotted): Entry[] {
  const isReplaced = sameSlotAs(slot);
  return list.filter((old) => !isReplaced(old));
}

const filedIn = <Entry extends Slotted>(list: readonly Entry[], entry: Entry): Entry[] => [
  ...without(list, entry),
  entry,
];

/** Members' exemptions, priorities, index-receipt designations and offers to lend. */
export class Instructions implements Projection {
  private readonly byMember: Records<OnFile>;
  private readonly bySecurity: Records<OnFile>;

  constructor(
    shelf: Shelf,
    private readonly reference: Reference,
    private readonly day: SettlementDay,
    parent?: Instructions,
  ) {
    this.byMember = shelf.records('member-instructions', NOTHING, parent?.byMember);
    this.bySecurity = shelf.records('security-instructions', NOTHING, parent?.bySecurity);
  }

  ofMember(member: string): OnFile {
    return this.byMember.get(this.reference.members.indexOf(member));
  }

  inSecurity(cusip: string): OnFile {
    return this.bySecurity.get(this.reference.cusips.indexOf(cusip));
  }

  /** The members that have any exemption for the date, in any security. */
  exemptingOn(date: string): Set<string> {
    const exemptions = [...this.byMember.all(), ...this.bySecurity.all()].flatMap((file) => file.exemptions);
    return new Set(exemptions.flatMap((exemption) => (exemption.date === date ? exemption.member : [])));
  }

  evolve(outcome: Outcome, { position }: InHand): void {
    switch (outcome.type) {
      case 'ExemptionSet': {
        const { type: _, alongside, ...exemption } = outcome;
        const stays = (old: Exemption): boolean =>
          !sameSlotAs(exemption)(old) || (alongside === true && old.level !== 0 && old.level !== exemption.level);
        this.update(outcome, ({ exemptions }) => ({
          exemptions: [...exemptions.filter(stays), { ...exemption, position }],
        }));
        break;
      }
      case 'PrioritySet':
        for (const cycle of outcome.cycles) this.setPriority(outcome, cycle, position);
        break;
      case 'IndexReceiptDesignated': {
        const { member, date, quantity } = outcome;
        this.update(outcome, (file) => ({
          designations: filedIn(file.designations, { member, date, quantity, position }),
        }));
        break;
      }
      case 'AvailabilitySet': {
        const { member, date, quantity } = outcome;
        for (const cycle of outcome.cycles) {
          this.update(outcome, (file) => ({
            availabilities: filedIn(file.availabilities, { member, date, cycle, quantity, position }),
          }));
        }
        break;
      }
      case 'LenderStatisticsSet': {
        const { type: _, ...lender } = outcome;
        this.update(outcome, () => ({ lender }));
        break;
      }
      case 'SharesAllocated':
        for (const row of outcome.rows) if (row.indexReceipt) this.use('designations', row);
        break;
      case 'SharesBorrowed':
        for (const row of outcome.rows) this.use('availabilities', row, outcome.cycle);
        break;
      case 'SecurityConverted':
        this.convert(outcome);
        break;
      case 'DayClosed':
        this.keepOnly(({ date }) => date === undefined || date > outcome.date);
        break;
      case 'MemberRetired':
      case 'CeasedToAct':
        this.keepOnly(({ member }) => member !== outcome.member);
    }
  }

  /** Instructions come by the hundred thousand, where a draft of each list would cost most of the fold. */
  private update(at: { member: string; cusip?: string }, change: (file: OnFile) => Partial<OnFile>): void {
    const { members, cusips } = this.reference;
    const files = at.cusip === undefined ? this.byMember : this.bySecurity;
    const index = at.cusip === undefined ? members.indexOf(at.member) : cusips.indexOf(at.cusip);
    files.set(index, { ...files.get(index), ...change(files.get(index)) });
  }

  private setPriority({ member, subAccount, level, override }: EventOf<'PrioritySet'>, cycle: Cycle, position: number) {
    const slot = { member, subAccount, cycle, date: override?.date };
    this.update({ member, cusip: override?.cusip }, ({ priorities }) => ({
      priorities: level === undefined ? without(priorities, slot) : filedIn(priorities, { ...slot, level, position }),
    }));
  }

  /** Draws down today's designation, or today's offer for a cycle. */
  private use(
    list: 'designations' | 'availabilities',
    used: { cusip: string; member: string; quantity: number },
    cycle?: Cycle,
  ): void {
    const index = this.reference.cusips.indexOf(used.cusip);
    const file = this.bySecurity.get(index);
    const isUsed = sameSlotAs({ member: used.member, date: this.day.open?.date, cycle });
    const left = file[list].map((entry) =>
      isUsed(entry) ? { ...entry, quantity: entry.quantity - used.quantity } : entry,
    );
    this.bySecurity.set(index, { ...file, [list]: left });
  }

  /** Standing exemptions were given in old shares. Dated instructions are taken to be in the shares of their date. */
  private convert(conversion: EventOf<'SecurityConverted'>): void {
    const { cusips } = this.reference;
    const old = this.inSecurity(conversion.cusip);
    const exemptions = old.exemptions.map((exemption) => ({
      ...exemption,
      cusip: conversion.newCusip,
      quantity:
        exemption.quantity && !exemption.date ? cutToNewShares(exemption.quantity, conversion) : exemption.quantity,
    }));
    this.bySecurity.set(cusips.indexOf(conversion.cusip), NOTHING);
    // What a member already filed under the new CUSIP stands.
    const own = this.inSecurity(conversion.newCusip);
    const merged = <T extends Slotted>(kept: readonly T[], carried: readonly T[]): T[] => [
      ...kept,
      ...carried.filter((entry) => !kept.some(sameSlotAs(entry))),
    ];
    this.bySecurity.set(cusips.indexOf(conversion.newCusip), {
      exemptions: merged(own.exemptions, exemptions),
      priorities: merged(own.priorities, old.priorities),
      designations: merged(own.designations, old.designations),
      availabilities: merged(own.availabilities, old.availabilities),
    });
  }

  private keepOnly(lasts: (instruction: Slotted) => boolean): void {
    for (const files of [this.byMember, this.bySecurity]) {
      for (const index of files.partitions.where(() => true)) {
        const file = files.get(index);
        files.set(index, {
          lender: file.lender,
          exemptions: file.exemptions.filter(lasts),
          priorities: file.priorities.filter(lasts),
          designations: file.designations.filter(lasts),
          availabilities: file.availabilities.filter(lasts),
        });
      }
    }
  }
}
