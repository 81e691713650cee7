import { cutToNewShares } from '../events/amounts.ts';
import type { Cycle, SubAccount } from '../events/values.ts';
import type { EventOf, FieldsOf, Outcome } from '../events/vocabulary.ts';
import type { CurrentSubmission, Projection } from './projection.ts';
import type { Reference } from './reference.ts';
import type { SettlementDay } from './settlement-day.ts';
import { KeyedList } from './storage/keyed-list.ts';
import type { Codec, Partitions } from './storage/partitions.ts';
import { recordCodec } from './storage/records.ts';
import type { SnapshotSections } from './storage/sections.ts';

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
const slotOf = ({ member, date, cycle, subAccount }: Slotted): string => `${member} ${date} ${cycle} ${subAccount}`;

/** Exemptions of two levels can share a slot. */
const levelIn = (slot: Slotted, level: number): string => `${slotOf(slot)} ${level}`;

class File implements OnFile {
  readonly keyed;
  lender: OnFile['lender'];

  constructor(file: OnFile) {
    this.lender = file.lender;
    this.keyed = {
      exemptions: new KeyedList((exemption: Exemption) => levelIn(exemption, exemption.level), file.exemptions),
      priorities: new KeyedList<Priority>(slotOf, file.priorities),
      designations: new KeyedList<Designation>(slotOf, file.designations),
      availabilities: new KeyedList<Availability>(slotOf, file.availabilities),
    };
  }

  get exemptions(): readonly Exemption[] {
    return this.keyed.exemptions.all;
  }

  get priorities(): readonly Priority[] {
    return this.keyed.priorities.all;
  }

  get designations(): readonly Designation[] {
    return this.keyed.designations.all;
  }

  get availabilities(): readonly Availability[] {
    return this.keyed.availabilities.all;
  }
}

const asRecord = recordCodec(NOTHING);

const fileCodec: Codec<File> = {
  empty: () => new File(NOTHING),
  copy: (file) => new File(file),
  write: (out, { exemptions, priorities, designations, availabilities, lender }) =>
    asRecord.write(out, { exemptions, priorities, designations, availabilities, lender }),
  read: (input) => new File(asRecord.read(input)),
};

/** Members' exemptions, priorities, index-receipt designations and offers to lend. */
export class Instructions implements Projection {
  private readonly byMember: Partitions<File>;
  private readonly bySecurity: Partitions<File>;

  constructor(
    sections: SnapshotSections,
    private readonly reference: Reference,
    private readonly day: SettlementDay,
    parent?: Instructions,
  ) {
    this.byMember = sections.partitions('member-instructions', fileCodec, parent?.byMember);
    this.bySecurity = sections.partitions('security-instructions', fileCodec, parent?.bySecurity);
  }

  ofMember(member: string): OnFile {
    return this.byMember.get(this.reference.members.indexOf(member)) ?? NOTHING;
  }

  inSecurity(cusip: string): OnFile {
    return this.bySecurity.get(this.reference.cusips.indexOf(cusip)) ?? NOTHING;
  }

  exemptionAt(slot: Slotted & { cusip?: string }, level: number): Exemption | undefined {
    const [files, index] = this.placeOf(slot);
    return files.get(index)?.keyed.exemptions.get(levelIn(slot, level));
  }

  /** The members that have any exemption for the date, in any security. */
  exemptingOn(date: string): Set<string> {
    const exemptions = [this.byMember, this.bySecurity].flatMap((files) =>
      files.where(() => true).flatMap((index) => files.get(index)?.exemptions ?? []),
    );
    return new Set(exemptions.flatMap((exemption) => (exemption.date === date ? exemption.member : [])));
  }

  evolve(outcome: Outcome, { position }: CurrentSubmission): void {
    switch (outcome.type) {
      case 'ExemptionSet': {
        const { type: _, alongside, ...exemption } = outcome;
        const { exemptions } = this.edit(outcome).keyed;
        for (const level of alongside ? [0] : [0, 1, 2]) exemptions.remove(levelIn(exemption, level));
        exemptions.file({ ...exemption, position });
        break;
      }
      case 'PrioritySet':
        for (const cycle of outcome.cycles) this.setPriority(outcome, cycle, position);
        break;
      case 'IndexReceiptDesignated': {
        const { member, date, quantity } = outcome;
        this.edit(outcome).keyed.designations.file({ member, date, quantity, position });
        break;
      }
      case 'AvailabilitySet': {
        const { member, date, quantity } = outcome;
        for (const cycle of outcome.cycles)
          this.edit(outcome).keyed.availabilities.file({ member, date, cycle, quantity, position });
        break;
      }
      case 'LenderStatisticsSet': {
        const { type: _, ...lender } = outcome;
        this.edit(outcome).lender = lender;
        break;
      }
      case 'SharesAllocated':
        for (const row of outcome.rows) if (row.indexReceipt) this.use(this.edit(row).keyed.designations, row);
        break;
      case 'SharesBorrowed':
        for (const row of outcome.rows) this.use(this.edit(row).keyed.availabilities, row, outcome.cycle);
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

  private placeOf(at: { member: string; cusip?: string }): [Partitions<File>, number] {
    const { members, cusips } = this.reference;
    return at.cusip === undefined
      ? [this.byMember, members.indexOf(at.member)]
      : [this.bySecurity, cusips.indexOf(at.cusip)];
  }

  private edit(at: { member: string; cusip?: string }): File {
    const [files, index] = this.placeOf(at);
    return files.edit(index);
  }

  private setPriority({ member, subAccount, level, override }: EventOf<'PrioritySet'>, cycle: Cycle, position: number) {
    const slot = { member, subAccount, cycle, date: override?.date };
    const { priorities } = this.edit({ member, cusip: override?.cusip }).keyed;
    if (level === undefined) priorities.remove(slotOf(slot));
    else priorities.file({ ...slot, level, position });
  }

  /** Draws down today's designation, or today's offer for a cycle. */
  private use<Entry extends Designation>(
    list: KeyedList<Entry>,
    used: { member: string; quantity: number },
    cycle?: Cycle,
  ): void {
    const entry = list.get(slotOf({ member: used.member, date: this.day.open?.date, cycle }));
    if (entry) list.put({ ...entry, quantity: entry.quantity - used.quantity });
  }

  /** Standing exemptions were given in old shares. Dated instructions are taken to be in the shares of their date. */
  private convert(conversion: EventOf<'SecurityConverted'>): void {
    const { cusips } = this.reference;
    const old = this.inSecurity(conversion.cusip);
    const exemptions = old.exemptions.map((exemption) => ({
      ...exemption,
      cusip: conversion.newCusip,
      quantity:
        exemption.quantity && !exemption.date && exemption.position <= (conversion.filedThrough ?? Infinity)
          ? cutToNewShares(exemption.quantity, conversion)
          : exemption.quantity,
    }));
    this.bySecurity.set(cusips.indexOf(conversion.cusip), undefined);
    if (conversion.merger) return;
    // What a member already filed under the new CUSIP stands.
    const own = this.inSecurity(conversion.newCusip);
    const merged = <T extends Slotted>(kept: readonly T[], carried: readonly T[]): T[] => {
      const taken = new Set(kept.map(slotOf));
      return [...kept, ...carried.filter((entry) => !taken.has(slotOf(entry)))];
    };
    const file = new File({
      exemptions: merged(own.exemptions, exemptions),
      priorities: merged(own.priorities, old.priorities),
      designations: merged(own.designations, old.designations),
      availabilities: merged(own.availabilities, old.availabilities),
    });
    this.bySecurity.set(cusips.indexOf(conversion.newCusip), file);
  }

  private keepOnly(lasts: (instruction: Slotted) => boolean): void {
    for (const files of [this.byMember, this.bySecurity]) {
      for (const index of files.where(() => true)) {
        const { lender, exemptions, priorities, designations, availabilities } = files.get(index) ?? NOTHING;
        const file = new File({
          lender,
          exemptions: exemptions.filter(lasts),
          priorities: priorities.filter(lasts),
          designations: designations.filter(lasts),
          availabilities: availabilities.filter(lasts),
        });
        const isEmpty = !lender && Object.values(file.keyed).every(({ all }) => all.length === 0);
        files.set(index, isEmpty ? undefined : file);
      }
    }
  }
}
