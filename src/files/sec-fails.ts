// The SEC's fails-to-deliver files, as they really are.

import { toMicros } from '../../events/amounts.ts';
import type { FilePart } from './containers/archives.ts';
import { Conventions } from './conventions.ts';
import { type FailsLine, failsLines } from './layouts/sec-lines.ts';
import { readCusip } from './read-cusip.ts';
import { partsOf, withSource } from './source.ts';
import { atLine, BadValue, quoted, UnreadableError } from './unreadable.ts';
import { type Cell, marksMissing, textOf } from './values/cell.ts';
import { readDate } from './values/read-date.ts';
import { numberText, readNumber } from './values/read-number.ts';

/** Before this day the files list only balances of so many shares or more, and the earliest give no prices. */
export const ALL_BALANCES_FROM = '2008-09-16';
export const LEAST_EARLY_BALANCE = 10_000;

export interface Fail {
  readonly cusip: string;
  readonly symbol: string;
  readonly description: string;
  /** All members' shorts open at the day's close. */
  readonly quantity: number;
  /** The close of the trading day before; undefined where the SEC gives none. */
  readonly priceMicros: number | undefined;
}

export interface FailsRecord {
  /** By settlement date, oldest first, and then by CUSIP. */
  readonly days: ReadonlyMap<string, ReadonlyMap<string, Fail>>;
  readonly warnings: readonly string[];
}

/** The cell as `read` gives it, which must match the pattern. */
function field(name: string, cell: Cell, read: (text: string) => string, pattern: RegExp, expected: string): string {
  try {
    if (typeof cell === 'object') throw new BadValue(cell.flaw);
    const value = read(typeof cell === 'number' ? numberText(cell) : textOf(cell));
    if (pattern.test(value)) return value;
    throw new BadValue(`expected ${expected}, but found ${quoted(textOf(cell))}`);
  } catch (error) {
    throw error instanceof BadValue ? new BadValue(error.message, name) : error;
  }
}

class FailsReader {
  readonly days = new Map<string, Map<string, Fail>>();
  readonly warnings: string[] = [];
  private counted = { rows: 0, shares: 0, trailers: 0 };
  private conventions = new Conventions({});
  private lastDate = { cell: '', date: '' };

  async read(part: FilePart): Promise<void> {
    if (part.note) this.warnings.push(`${part.name} is not UTF-8, and was read as Windows-1252`);
    this.conventions = new Conventions({});
    let headers = 0;
    for await (const row of failsLines(part, (note) => this.warnings.push(`${part.name}: ${note}`))) {
      if (row === 'header') {
        if (headers++ > 0) this.endSection(part.name);
        continue;
      }
      const text = row.cells.map(textOf);
      atLine(part.name, row.line, () =>
        /^Trailer/i.test(text[0]) ? this.checkTrailer(text.join(' ')) : this.add(row),
      );
    }
    const { unsettled, needsSecondReading } = this.conventions;
    if (unsettled || needsSecondReading) {
      const reason = 'its dates or prices can be read in two ways; write them as 20210125 and 10.25';
      throw new UnreadableError(part.name, reason, unsettled?.line);
    }
    this.endSection(part.name);
  }

  private rowOf({ line, cells, delimiter }: FailsLine): { date: string; fail: Fail } {
    if (cells.length !== 6) throw new BadValue(`expected six fields, but found ${quoted(cells.map(textOf).join('|'))}`);
    const [day, cusip, symbol, quantity, description, price] = cells;
    const reading = { conventions: this.conventions, delimiter, line, field: '' };
    const isUnknown =
      price === undefined || (typeof price === 'string' && (/^\.?$/.test(price) || marksMissing(price)));
    const amount = (text: string): string => (typeof price === 'number' ? text : readNumber(text, 6, reading));
    const dollars = isUnknown ? '' : field('PRICE', price, amount, /^\d{1,9}(\.\d{1,6})?$/, 'a price or "."');
    const shares = (text: string): string => readNumber(text, 0, reading);
    if (textOf(day) !== this.lastDate.cell || day === undefined) {
      const date = field('SETTLEMENT DATE', day, (text) => readDate(text, reading), /./, 'a date');
      this.lastDate = { cell: textOf(day), date };
    }
    return {
      date: this.lastDate.date,
      fail: {
        cusip: field('CUSIP', cusip, readCusip, /^[0-9A-Z*@#]{9}$/, 'a CUSIP'),
        symbol: typeof symbol === 'boolean' ? String(symbol).toUpperCase() : textOf(symbol),
        description: textOf(description),
        quantity: Number(field('QUANTITY (FAILS)', quantity, shares, /^\d{1,12}(\.0+)?$/, 'a whole number')),
        priceMicros: /[1-9]/.test(dollars) ? toMicros(dollars) : undefined,
      },
    };
  }

  private add(row: FailsLine): void {
    const { date, fail } = this.rowOf(row);
    this.counted.rows++;
    this.counted.shares += fail.quantity;
    const day = this.days.get(date) ?? new Map<string, Fail>();
    const earlier = day.get(fail.cusip);
    if (earlier && earlier.quantity !== fail.quantity) {
      throw new BadValue(`${fail.cusip} on ${date} was given before, with ${earlier.quantity} shares`);
    }
    this.days.set(date, day.set(fail.cusip, fail));
  }

  private checkTrailer(text: string): void {
    const kind = /record count/i.test(text) ? 'rows' : 'shares';
    const stated = /(\d+)\s*$/.exec(text)?.[1];
    if (Number(stated) !== this.counted[kind]) {
      throw new BadValue(
        `the trailer says ${stated ?? 'no number of'} ${kind}, but the file has ${this.counted[kind]}`,
      );
    }
    this.counted.trailers++;
  }

  private endSection(name: string): void {
    if (this.counted.trailers < 2)
      this.warnings.push(
        `${name} has lost its trailers, the last lines with the SEC's totals, so it may have been cut short. If in doubt, download it again`,
      );
    this.counted = { rows: 0, shares: 0, trailers: 0 };
  }
}

export async function readFailsFiles(paths: readonly string[]): Promise<FailsRecord> {
  const reader = new FailsReader();
  for (const path of paths) {
    await withSource(path, async (source) => {
      for await (const part of partsOf(source)) await reader.read(part);
    });
  }
  const dates = [...reader.days.keys()].sort();
  if (dates.length > 0 && dates[0] < ALL_BALANCES_FROM) {
    reader.warnings.push(
      `before ${ALL_BALANCES_FROM} the SEC lists only balances of ${LEAST_EARLY_BALANCE.toLocaleString('en-US')} shares or more, and its earliest files give no prices; smaller fails are absent, not zero, and a price that is absent is invented`,
    );
  }
  return { days: new Map(dates.map((date) => [date, reader.days.get(date) ?? new Map()])), warnings: reader.warnings };
}
