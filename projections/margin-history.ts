import { dayNumber } from '../events/dates.ts';
import type { Outcome } from '../events/vocabulary.ts';
import type { Projection } from './projection.ts';
import type { Reference } from './reference.ts';
import type { Codec, Partitions } from './storage/partitions.ts';
import type { SnapshotSections } from './storage/sections.ts';

/** One member's margin at one close. */
export interface MarginDay {
  readonly day: number;
  readonly volatilityCents: number;
  readonly markToMarketCents: number;
  readonly differentialCents: number;
  readonly marginCents: number;
  readonly lostCents: number;
  /** What the portfolio went on to lose; undefined until that is known. */
  readonly lossCents: number | undefined;
}

const historyCodec: Codec<readonly MarginDay[]> = {
  empty: () => [],
  copy: (days) => days,
  write(out, days) {
    for (const each of days) {
      out.unsigned(2 * each.day + Number(each.lossCents !== undefined));
      out.unsigned(each.volatilityCents);
      out.unsigned(each.markToMarketCents);
      out.unsigned(each.differentialCents);
      out.unsigned(each.marginCents);
      out.signed(each.lostCents);
      if (each.lossCents !== undefined) out.signed(each.lossCents);
    }
  },
  read(input) {
    const days: MarginDay[] = [];
    while (input.remaining > 0) {
      const flagged = input.unsigned();
      days.push({
        day: flagged >> 1,
        volatilityCents: input.unsigned(),
        markToMarketCents: input.unsigned(),
        differentialCents: input.unsigned(),
        marginCents: input.unsigned(),
        lostCents: input.signed(),
        lossCents: flagged % 2 === 1 ? input.signed() : undefined,
      });
    }
    return days;
  },
};

/** Each member's last year of margin, and how it fared. */
export class MarginHistory implements Projection {
  private readonly byMember: Partitions<readonly MarginDay[]>;

  constructor(
    sections: SnapshotSections,
    private readonly reference: Reference,
    parent?: MarginHistory,
  ) {
    this.byMember = sections.partitions('margin-history', historyCodec, parent?.byMember);
  }

  /** Oldest first. */
  of(member: string): readonly MarginDay[] {
    return this.byMember.get(this.reference.members.indexOf(member)) ?? [];
  }

  evolve(outcome: Outcome): void {
    const { members } = this.reference;
    if (outcome.type === 'PortfoliosKept') {
      const [day, first] = [dayNumber(outcome.date), dayNumber(outcome.keepFrom)];
      for (const { member, ...figures } of outcome.rows) {
        const kept = this.of(member).filter((each) => each.day >= first);
        this.byMember.set(members.indexOf(member), [...kept, { day, ...figures, lossCents: undefined }]);
      }
    } else if (outcome.type === 'PortfoliosJudged') {
      const day = dayNumber(outcome.date);
      for (const { member, lossCents } of outcome.rows) {
        const judged = this.of(member).map((each) => (each.day === day ? { ...each, lossCents } : each));
        this.byMember.set(members.indexOf(member), judged);
      }
    } else if (outcome.type === 'MarginHistoryRestated') {
      for (const { member, date, ...figures } of outcome.rows) {
        const restated = this.of(member).map((each) =>
          each.day === dayNumber(date) ? { ...each, ...figures, lossCents: undefined } : each,
        );
        this.byMember.set(members.indexOf(member), restated);
      }
    }
  }
}
