import type { FieldsOf, Outcome } from '../events/vocabulary.ts';
import type { Projection } from './projection.ts';
import type { Records } from './storage/records.ts';
import type { SnapshotSections } from './storage/sections.ts';

/** The last thing that happened: `night` means that the night cycle has run. */
export type Phase = 'opened' | 'night' | 'day' | 'closed';

export interface Day {
  readonly date: string;
  readonly seed: string;
  readonly phase: Phase;
  /** 1 for the log's first day, and 0 for the close at which its opening positions stood. */
  readonly ordinal: number;
  /** The when-issued securities whose trades did not join it. */
  readonly held?: string[];
}

/** Says that a log is simulated or hypothetical. */
export type Marking = FieldsOf<'LogMarked'>;

interface State {
  day?: Day;
  firstDate?: string;
  markings: Marking[];
}

/** Where the log stands in the run of settlement days, and whether its data is real. */
export class SettlementDay implements Projection {
  private readonly state: Records<State>;

  constructor(sections: SnapshotSections, parent?: SettlementDay) {
    this.state = sections.records('day', { markings: [] }, parent?.state);
  }

  /** The open day, or else the last one closed. */
  get latest(): Day | undefined {
    return this.state.get().day;
  }

  get open(): Day | undefined {
    const day = this.latest;
    return day?.phase === 'closed' ? undefined : day;
  }

  get firstDate(): string | undefined {
    return this.state.get().firstDate;
  }

  /** The ordinal of the day that an event now belongs to: the open one, or else the next. */
  get ordinal(): number {
    return this.open?.ordinal ?? (this.latest?.ordinal ?? 0) + 1;
  }

  get markings(): readonly Marking[] {
    return this.state.get().markings;
  }

  /** Whether the date lies before anything that can still be settled. */
  hasPassed(date: string): boolean {
    const day = this.latest;
    return day !== undefined && (day.phase === 'closed' ? date <= day.date : date < day.date);
  }

  evolve(outcome: Outcome): void {
    switch (outcome.type) {
      case 'DayOpened':
        this.state.update(0, (state) => {
          state.day = {
            date: outcome.date,
            seed: outcome.seed,
            phase: 'opened',
            ordinal: this.ordinal,
            held: outcome.held,
          };
          state.firstDate ??= outcome.date;
        });
        break;
      case 'PositionsOpened':
        this.state.update(0, (state) => {
          state.day ??= { date: outcome.date, seed: '', phase: 'closed', ordinal: 0 };
        });
        break;
      case 'CycleCompleted':
      case 'DayClosed':
        this.state.update(0, ({ day }) => {
          if (day) day.phase = outcome.type === 'DayClosed' ? 'closed' : outcome.cycle;
        });
        break;
      case 'LogMarked':
        this.state.update(0, ({ markings }) => markings.push({ kind: outcome.kind, note: outcome.note }));
    }
  }
}
