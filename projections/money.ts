import { exact, sum, toCents, toMicros, valueCents, valueResidue } from '../events/amounts.ts';
import type { MoneyLine } from '../events/outcomes/day.ts';
import type { EventOf, Outcome, RowOf } from '../events/vocabulary.ts';
import type { Projection } from './projection.ts';
import type { Reference } from './reference.ts';
import { pricedPer } from './reference.ts';
import type { Records } from './storage/records.ts';
import type { SnapshotSections } from './storage/sections.ts';

export type Settlement = RowOf<'MoneySettled'>;

interface Posting {
  readonly line: MoneyLine | 'rounding';
  /** Empty for the next settlement, whenever that is. */
  readonly payable: string;
  readonly cents: number;
}

interface Account {
  readonly postings: readonly Posting[];
}

interface MemberAccount extends Account {
  readonly settled?: Settlement;
}

interface HouseAccount extends Account {
  readonly positionRoundingCents?: number;
  /** The same for the opening positions, in millionths of a cent. It comes to whole cents once they balance. */
  readonly openingResidue?: number;
}

const NOTHING_SETTLED = {
  ...{ openingValueCents: 0, contractsCents: 0, dividendsCents: 0, miscellaneousCents: 0, closingValueCents: 0 },
  ...{ cnsCents: 0, warehouseCents: 0, feesCents: 0, totalCents: 0, segregatedCents: 0 },
};

function withPosting<T extends Account>(account: T, posting: Posting): T {
  const same = ({ line, payable }: Posting): boolean => line === posting.line && payable === posting.payable;
  const cents = exact(posting.cents + (account.postings.find(same)?.cents ?? 0));
  return { ...account, postings: [...account.postings.filter((other) => !same(other)), { ...posting, cents }] };
}

const dueCents = ({ postings }: Account, line: Posting['line'], date: string): number =>
  sum(postings, (posting) => (posting.line === line && posting.payable <= date ? posting.cents : 0));

const notYetDue = ({ postings }: Account, date: string): Posting[] => postings.filter(({ payable }) => payable > date);

/** Each member's last money settlement, and what has been posted for the coming ones. */
export class Money implements Projection {
  private readonly members: Records<MemberAccount>;
  private readonly house: Records<HouseAccount>;
  private readonly openingMarks: Records<{ mark?: string }>;

  constructor(
    sections: SnapshotSections,
    private readonly reference: Reference,
    parent?: Money,
  ) {
    this.members = sections.records('money', { postings: [] }, parent?.members);
    this.house = sections.records('house-money', { postings: [] }, parent?.house);
    this.openingMarks = sections.records('opening-marks', {}, parent?.openingMarks);
  }

  /** Undefined for a member that has not yet been through a close. */
  lastSettlement(member: string): Settlement | undefined {
    return this.members.get(this.reference.members.indexOf(member)).settled;
  }

  postedCents(member: string, line: MoneyLine, dueBy: string): number {
    return dueCents(this.members.get(this.reference.members.indexOf(member)), line, dueBy);
  }

  /** What has been posted and not yet settled. */
  postingsOf(member: string): readonly Posting[] {
    return this.members.get(this.reference.members.indexOf(member)).postings;
  }

  /** All of that in CNS money, whenever it is due. */
  unsettledCnsCents(member: string): number {
    return sum(this.postingsOf(member), ({ line, cents }) =>
      line === 'dividends' || line === 'miscellaneous' ? cents : 0,
    );
  }

  hasUnsettled(member: string): boolean {
    const { postings, settled } = this.members.get(this.reference.members.indexOf(member));
    return postings.some(({ cents }) => cents !== 0) || (settled?.closingValueCents ?? 0) !== 0;
  }

  postedRoundingCents(dueBy: string): number {
    return dueCents(this.house.get(), 'rounding', dueBy);
  }

  /** What rounding had added to the value of all positions at the last close. */
  get positionRoundingCents(): number {
    const { positionRoundingCents, openingResidue = 0 } = this.house.get();
    return positionRoundingCents ?? Math.round(openingResidue / 1e6);
  }

  /** Until the first close: the mark at which a security's opening positions were paid for. */
  openingMark(cusip: string): string | undefined {
    return this.openingMarks.get(this.reference.cusips.indexOf(cusip)).mark;
  }

  evolve(outcome: Outcome): void {
    if (outcome.type === 'MoneyPosted') this.post(outcome);
    else if (outcome.type === 'MoneySettled') this.settle(outcome);
    else if (outcome.type === 'PositionsOpened') this.open(outcome);
  }

  private open({ cusip, mark, rows }: EventOf<'PositionsOpened'>): void {
    const { cusips, members } = this.reference;
    const [priceMicros, per] = [toMicros(mark), pricedPer(this.reference.security(cusip))];
    this.openingMarks.set(cusips.indexOf(cusip), { mark });
    for (const { member, subAccount, quantity } of rows) {
      const account = this.members.get(members.indexOf(member));
      const settled = account.settled ?? { member, ...NOTHING_SETTLED };
      const line = subAccount === 'E' ? 'segregatedCents' : 'closingValueCents';
      const cents = exact(settled[line] + valueCents(quantity, priceMicros, per));
      this.members.set(members.indexOf(member), { ...account, settled: { ...settled, [line]: cents } });
      const house = this.house.get();
      const residue = (valueResidue(quantity, priceMicros, per) * 100) / per;
      this.house.set(0, { ...house, openingResidue: (house.openingResidue ?? 0) + residue });
    }
  }

  private post({ line, payable = '', rounding, rows }: EventOf<'MoneyPosted'>): void {
    for (const { member, amountCents } of rows) {
      const index = this.reference.members.indexOf(member);
      this.members.set(index, withPosting(this.members.get(index), { line, payable, cents: amountCents }));
    }
    if (rounding)
      this.house.set(0, withPosting(this.house.get(), { line: 'rounding', payable, cents: toCents(rounding) }));
  }

  private settle({ date, positionRounding, rows }: EventOf<'MoneySettled'>): void {
    for (const index of this.openingMarks.partitions.where(() => true)) this.openingMarks.set(index, {});
    for (const settled of rows) {
      const index = this.reference.members.indexOf(settled.member);
      this.members.set(index, { postings: notYetDue(this.members.get(index), date), settled });
    }
    this.house.set(0, {
      postings: notYetDue(this.house.get(), date),
      positionRoundingCents: toCents(positionRounding),
    });
  }
}
