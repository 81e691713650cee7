import { BadValue, quoted } from './unreadable.ts';

export type DateOrder = 'mdy' | 'dmy';
export type DecimalMark = 'point' | 'comma';

/**
 * A choice that one value may not settle but a whole file usually does. A doubtful value is read provisionally; the
 * file is then read again under what its other values showed, or refused if they showed nothing.
 */
export class Convention<Choice extends string> {
  private doubt: { line: number; field: string; value: string; readAs: Choice; usual: boolean } | undefined;
  private shown: Choice | undefined;

  constructor(
    private readonly question: string,
    private readonly option: string,
    /** What the user said, or an earlier reading found. */
    private readonly given: Choice | undefined,
  ) {
    this.shown = given;
  }

  get choice(): Choice | undefined {
    return this.shown;
  }

  /** The value can be read in only this way. */
  observe(choice: Choice, value: string): void {
    this.shown ??= choice;
    if (this.shown === choice) return;
    const against = this.given ? `${this.option} ${this.given}` : 'earlier values in the file';
    throw new BadValue(`${quoted(value)} disagrees with ${against} on ${this.question}`);
  }

  /** The value can be read either way. With `usual`, the provisional reading stands unless the file contradicts it. */
  resolve(value: string, at: { line: number; field: string }, provisional: Choice, usual: boolean): Choice {
    if (this.shown) return this.shown;
    if (!this.doubt || (this.doubt.usual && !usual)) this.doubt = { ...at, value, readAs: provisional, usual };
    return provisional;
  }

  get needsSecondReading(): boolean {
    return (
      this.doubt !== undefined && this.shown !== undefined && (!this.doubt.usual || this.doubt.readAs !== this.shown)
    );
  }

  /** The first value that the whole file left in doubt. */
  unsettled(choices: string): { line: number; field: string; reason: string } | undefined {
    if (!this.doubt || this.doubt.usual || this.shown) return undefined;
    const { line, field, value } = this.doubt;
    return {
      line,
      field,
      reason: `${quoted(value)} does not show ${this.question}, nor does the rest of the file. Pass ${choices}`,
    };
  }
}

export class Conventions {
  readonly dateOrder: Convention<DateOrder>;
  readonly decimalMark: Convention<DecimalMark>;

  constructor(given: { dateOrder?: DateOrder; decimalMark?: DecimalMark }) {
    this.dateOrder = new Convention('whether the day or the month comes first', '--date-order', given.dateOrder);
    this.decimalMark = new Convention('which is the decimal mark', '--decimal-mark', given.decimalMark);
  }

  get needsSecondReading(): boolean {
    return this.dateOrder.needsSecondReading || this.decimalMark.needsSecondReading;
  }

  get unsettled(): ReturnType<Convention<string>['unsettled']> {
    return (
      this.dateOrder.unsettled('--date-order mdy or --date-order dmy') ??
      this.decimalMark.unsettled('--decimal-mark point or --decimal-mark comma')
    );
  }
}

/** What a value is read with, and where it stands. */
export interface Reading {
  readonly conventions: Conventions;
  /** What parts the file's columns; a comma for JSON and workbooks, whose numbers have a decimal point. */
  readonly delimiter: string;
  readonly line: number;
  readonly field: string;
}
