import { Calendar } from '../rules/calendar/calendar.ts';
import { builtInCalendar } from '../rules/calendar/holidays.ts';
import { BadValue, quoted } from './unreadable.ts';

export type DateOrder = 'mdy' | 'dmy';
export type DecimalMark = 'point' | 'comma';

/** Why a file is refused if nothing in it settles a value. */
export interface Ambiguity {
  readonly line: number;
  readonly field: string;
  readonly reason: string;
}

/**
 * A choice that one value may not settle but a whole file usually does. An ambiguous value is read provisionally; the
 * file is read again if its other values show otherwise, and refused if they show nothing.
 */
export class Convention<Choice extends string> {
  private ambiguity: Ambiguity | undefined;
  private readonly assumed = new Set<Choice>();

  constructor(
    private readonly question: string,
    /** The option by which the user made the choice, if they did. */
    private readonly option: string | undefined,
    public choice: Choice | undefined,
  ) {}

  /** The value can be read in only this way. */
  observe(choice: Choice, value: string): void {
    this.choice ??= choice;
    if (this.choice === choice) return;
    const against = this.option ? `${this.option} ${this.choice}` : 'earlier values in the file';
    throw new BadValue(`${quoted(value)} disagrees with ${against} on ${this.question}`);
  }

  /** The value can be read either way. With no ambiguity, the provisional reading stands unless the file contradicts it. */
  resolve(provisional: Choice, ambiguity?: Ambiguity): Choice {
    if (this.choice) return this.choice;
    this.assumed.add(provisional);
    this.ambiguity ??= ambiguity;
    return provisional;
  }

  notShownBy(value: string, { line, field }: Reading, choices: string): Ambiguity {
    const reason = `${quoted(value)} does not show ${this.question}, nor does the rest of the file. Pass ${choices}`;
    return { line, field, reason };
  }

  get needsSecondReading(): boolean {
    return this.choice !== undefined && this.assumed.size > Number(this.assumed.has(this.choice));
  }

  /** The first value that the whole file left in doubt. */
  get unsettled(): Ambiguity | undefined {
    return this.choice ? undefined : this.ambiguity;
  }
}

export class Conventions {
  readonly dateOrder: Convention<DateOrder>;
  readonly decimalMark: Convention<DecimalMark>;
  /** What a CUSIP of eight digits lacks. A lone value has no file to show that. */
  readonly shortCusips: Convention<'zero' | 'check digit'> | undefined;
  /** What the dates in doubt would be. */
  readonly datesInDoubt: Record<DateOrder, Set<string>> = { mdy: new Set(), dmy: new Set() };

  /** `found` is for a file: what an earlier reading of it showed, if there was one. */
  constructor({ dateOrder, decimalMark }: { dateOrder?: DateOrder; decimalMark?: DecimalMark }, found?: Found) {
    const [order, mark] = [dateOrder ?? found?.dateOrder?.choice, decimalMark ?? found?.decimalMark?.choice];
    this.dateOrder = new Convention('whether the day or the month comes first', dateOrder && '--date-order', order);
    this.decimalMark = new Convention('which is the decimal mark', decimalMark && '--decimal-mark', mark);
    this.shortCusips =
      found && new Convention('whether CUSIPs lack a zero or their check digit', undefined, found.shortCusips?.choice);
  }

  get needsSecondReading(): boolean {
    return [this.dateOrder, this.decimalMark, this.shortCusips].some((each) => each?.needsSecondReading);
  }

  get unsettled(): Ambiguity | undefined {
    const date = this.dateOrder.unsettled;
    if (date) return { ...date, reason: date.reason + this.hintOfCalendar() };
    return this.decimalMark.unsettled ?? this.shortCusips?.unsettled;
  }

  /** Only a hint: a file may well hold a date on which nothing traded. */
  private hintOfCalendar(): string {
    const calendar = new Calendar(builtInCalendar());
    const fitting = Object.entries(this.datesInDoubt).filter(([, dates]) =>
      [...dates].every((date) => calendar.isTradingDay(date)),
    );
    return fitting.length === 1 ? `. Only ${fitting[0][0]} gives trading days throughout` : '';
  }
}

type Found = Partial<Pick<Conventions, 'dateOrder' | 'decimalMark' | 'shortCusips'>>;

/** What a value is read with, and where it stands. */
export interface Reading {
  readonly conventions: Conventions;
  /** What parts the file's columns; a comma for JSON, Parquet and workbooks, whose numbers have a decimal point. */
  readonly delimiter: string;
  /** The date from which a workbook counts its days, if not the usual one. */
  readonly dayZero?: string;
  readonly line: number;
  readonly field: string;
}
