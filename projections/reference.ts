import type { NameColumn } from '../events/codec/columns.ts';
import { MOST_KNOWN_CUSIPS } from '../events/codec/known-cusips.ts';
import type { FieldsOf, Outcome } from '../events/vocabulary.ts';
import type { CurrentSubmission, Projection } from './projection.ts';
import type { Codec, Partitions } from './storage/partitions.ts';
import type { Records } from './storage/records.ts';
import type { SnapshotSections } from './storage/sections.ts';

/** With the log position of the submission that gave these details. */
export type Member = FieldsOf<'MemberRegistered'> & { position: number };
export type Security = FieldsOf<'SecurityListed'>;

export const isBond = (security: Security): boolean =>
  security.class === 'corporate-bond' || security.class === 'municipal-bond';

/** A bond's price is a percentage of face. */
export const pricedPer = (security: Security): number => (isBond(security) ? 100 : 1);

/** Gives each name a lasting index, in order of arrival. */
export class Directory {
  private readonly indexes: Map<string, number>;

  /** Indexes, from 1, by the numbers of the known CUSIPs. */
  private byNumber: Int32Array | undefined;

  constructor(readonly names: string[] = []) {
    this.indexes = new Map(names.map((name, index) => [name, index]));
  }

  has(name: string): boolean {
    return this.indexes.has(name);
  }

  indexOf(name: string): number {
    const index = this.indexes.get(name);
    if (index === undefined) throw new Error(`${name} is not in the reference data`);

    return index;
  }

  /** The index of each of a column's names, or -1. */
  indexesOf(column: NameColumn): Int32Array {
    const { numbers } = column;
    if (!numbers) return Int32Array.from(column.names, (name) => this.indexes.get(name) ?? -1);
    this.byNumber ??= new Int32Array(MOST_KNOWN_CUSIPS);
    const { byNumber } = this;
    const indexes = new Int32Array(numbers.length);
    for (let code = 0; code < numbers.length; code++) {
      indexes[code] = byNumber[numbers[code]] - 1;
      if (indexes[code] >= 0) continue;
      indexes[code] = this.indexes.get(column.names[code]) ?? -1;
      if (numbers[code] > 0) byNumber[numbers[code]] = indexes[code] + 1;
    }
    return indexes;
  }

  add(name: string): void {
    this.indexes.set(name, this.names.push(name) - 1);
  }
}

const directoryCodec: Codec<Directory> = {
  empty: () => new Directory(),
  copy: (directory) => new Directory([...directory.names]),
  write: (out, directory) => out.text(directory.names.join(' ')),
  read: (input) => new Directory(input.text().split(' ')),
};

const [KNOWN, BOND, ORDINARY] = [1, 2, 4];

const traitsOf = (security: Security): number =>
  KNOWN |
  (isBond(security) ? BOND : 0) |
  (security.cnsEligible && !security.whenIssued && security.maturity === undefined ? ORDINARY : 0);

const MEMBERS = 0;
const CUSIPS = 1;

const NO_MEMBER: Member = {
  member: '',
  name: '',
  creditRating: 1,
  affiliatedIssuers: [],
  idNetAgency: false,
  position: 0,
};
const NO_SECURITY: Security = {
  cusip: '',
  class: 'equity',
  cnsEligible: true,
  otc: false,
  whenIssued: false,
  syndicate: false,
};

/** Members and securities. The other projections file their rows under the indexes given here. */
export class Reference implements Projection {
  members: Directory;
  cusips: Directory;
  /** By index, for those that have been asked about. A batch of trades asks of every security that it names. */
  private knownTraits = new Uint8Array();
  private readonly directories: Partitions<Directory>;
  private readonly memberDetails: Records<Member>;
  private readonly securityDetails: Records<Security>;

  constructor(sections: SnapshotSections, parent?: Reference) {
    this.directories = sections.partitions('directories', directoryCodec, parent?.directories);
    this.memberDetails = sections.records('members', NO_MEMBER, parent?.memberDetails);
    this.securityDetails = sections.records('securities', NO_SECURITY, parent?.securityDetails);
    this.members = this.directories.get(MEMBERS) ?? new Directory();
    this.cusips = this.directories.get(CUSIPS) ?? new Directory();
  }

  member(member: string): Member {
    return this.memberDetails.get(this.members.indexOf(member));
  }

  security(cusip: string): Security {
    return this.securityDetails.get(this.cusips.indexOf(cusip));
  }

  securityAt(index: number): Security {
    return this.securityDetails.get(index);
  }

  /** `pricedPer` of the securities at some indexes. 1 where there is none. */
  pricedPerOf(indexes: Int32Array): Uint8Array {
    const per = new Uint8Array(indexes.length);
    for (let code = 0; code < indexes.length; code++) per[code] = this.traitsAt(indexes[code]) & BOND ? 100 : 1;
    return per;
  }

  /** Whether it is listed, settles in CNS, has been issued and never matures. */
  isOrdinaryAt(index: number): boolean {
    return (this.traitsAt(index) & ORDINARY) !== 0;
  }

  private traitsAt(index: number): number {
    if (index < 0) return KNOWN;
    if (this.knownTraits.length === 0) this.knownTraits = new Uint8Array(this.cusips.names.length);
    this.knownTraits[index] ||= traitsOf(this.securityDetails.get(index));
    return this.knownTraits[index];
  }

  cusipsAt(indexes: readonly number[]): string[] {
    return indexes.map((index) => this.cusips.names[index]);
  }

  evolve(outcome: Outcome, { position }: CurrentSubmission): void {
    if (outcome.type === 'MemberRegistered') {
      const { type: _, ...member } = outcome;
      if (!this.members.has(member.member)) {
        this.members = this.directories.edit(MEMBERS);
        this.members.add(member.member);
      }
      this.memberDetails.set(this.members.indexOf(member.member), { ...member, position });
    } else if (outcome.type === 'SecurityListed') {
      const { type: _, ...security } = outcome;
      if (!this.cusips.has(security.cusip)) {
        this.cusips = this.directories.edit(CUSIPS);
        this.cusips.add(security.cusip);
      }
      if (this.knownTraits.length > 0) this.knownTraits = new Uint8Array();
      this.securityDetails.set(this.cusips.indexOf(security.cusip), security);
    }
  }
}
