import type { FieldsOf, Outcome } from '../events/vocabulary.ts';
import type { CurrentSubmission, Projection } from './projection.ts';
import type { Records } from './storage/records.ts';
import type { SnapshotSections } from './storage/sections.ts';

export type Edition = FieldsOf<'RulebookAdopted'>;
export type Amendment = FieldsOf<'RulebookAmended'> & { position: number };

export interface RulebookState {
  readonly edition?: Edition;
  readonly amendments: readonly Amendment[];
  readonly closures: readonly string[];
}

/** The parameters and calendars as recorded. `src/rules/rulebook` reads a day's values from them. */
export class Rulebook implements Projection {
  private readonly record: Records<RulebookState>;

  constructor(sections: SnapshotSections, parent?: Rulebook) {
    this.record = sections.records('rulebook', { amendments: [], closures: [] }, parent?.record);
  }

  /** A new object after every change, so that what is derived from it can be remembered against it. */
  get state(): RulebookState {
    return this.record.get();
  }

  evolve(outcome: Outcome, { position }: CurrentSubmission): void {
    const { state } = this;
    if (outcome.type === 'RulebookAdopted') {
      const { type: _, ...edition } = outcome;
      this.record.set(0, { ...state, edition });
    } else if (outcome.type === 'RulebookAmended') {
      const amendment = { effective: outcome.effective, set: outcome.set, position };
      this.record.set(0, { ...state, amendments: [...state.amendments, amendment] });
    } else if (outcome.type === 'ExchangeClosed') {
      this.record.set(0, { ...state, closures: [...state.closures, outcome.date] });
    }
  }
}
