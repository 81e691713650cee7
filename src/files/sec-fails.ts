// The SEC's fails-to-deliver files, as they really are.
import { toMicros } from '../../events/amounts.ts';
import * as v from '../../events/values.ts';
import type { Part } from './archives.ts';
import { withSource } from './source.ts';
import { encodingOf, linesOf, textOf } from './text.ts';
import { atLine, BadValue, quoted, UnreadableError } from './unreadable.ts';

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

const HEADER = /^SETTLEMENTDATE\|CUSIP\|SYMBOL\|QUANTITY(FAILS)?\|DESCRIPTION\|PRICE\|?$/i;
/** A description may hold pipes, so only the header can tell that one more ends each line. */
const LAST_PIPE = /\|\s*$/;

function field(name: string, text: string, valid: boolean, expected: string): string {
  if (valid) return text;
  throw new BadValue(`expected ${expected}, but found ${quoted(text)}`, name);
}

/** Not CSV: quotation marks mean nothing, and a description may hold pipes. */
function readRow(text: string): { date: string; fail: Fail } {
  const cells = text.split('|');
  if (cells.length < 6) throw new BadValue(`expected six fields parted by |, but found ${quoted(text)}`);
  const [compact, cusip, symbol, quantity] = cells.map((cell) => cell.trim());
  const price = cells[cells.length - 1].trim();
  const date = compact.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
  field('SETTLEMENT DATE', compact, v.date.safeParse(date).success, 'a date as YYYYMMDD');
  field('PRICE', price, /^(\.|\d{0,9}(\.\d{1,6})?)$/.test(price), 'a price or "."');
  return {
    date,
    fail: {
      cusip: field('CUSIP', cusip, v.cusip.safeParse(cusip).success, 'a CUSIP').toUpperCase(),
      symbol,
      description: cells.slice(4, -1).join('|'),
      quantity: Number(field('QUANTITY (FAILS)', quantity, /^\d{1,12}$/.test(quantity), 'a whole number')),
      priceMicros: /[1-9]/.test(price) ? toMicros(price) : undefined,
    },
  };
}

class FailsReader {
  readonly days = new Map<string, Map<string, Fail>>();
  readonly warnings: string[] = [];
  private counted = { rows: 0, shares: 0, trailers: 0 };

  read(part: Part): void {
    let line = 0;
    let headers = 0;
    let endsInPipe = false;
    const encoding = encodingOf(part);
    if (encoding === 'windows-1252') this.warnings.push(`${part.name} is not UTF-8, and was read as Windows-1252`);
    for (const text of linesOf(textOf(part, encoding))) {
      line++;
      if (/^[\s|]*$/.test(text)) continue;
      if (HEADER.test(text.replace(/[^a-z|]/gi, ''))) {
        endsInPipe = LAST_PIPE.test(text);
        if (headers++ > 0) this.endSection(part.name);
      } else if (headers === 0) {
        throw new UnreadableError(
          part.name,
          "expected the header of the SEC's fails files, SETTLEMENT DATE|CUSIP|SYMBOL|QUANTITY (FAILS)|DESCRIPTION|PRICE",
          line,
        );
      } else {
        const row = endsInPipe ? text.replace(LAST_PIPE, '') : text;
        atLine(part.name, line, () => (/^Trailer/i.test(row) ? this.checkTrailer(row) : this.add(row)));
      }
    }
    this.endSection(part.name);
  }

  private add(text: string): void {
    const { date, fail } = readRow(text);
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
    const stated = /(\d+)[\s|]*$/.exec(text)?.[1];
    if (Number(stated) !== this.counted[kind]) {
      throw new BadValue(
        `the trailer says ${stated ?? 'no number of'} ${kind}, but the file has ${this.counted[kind]}`,
      );
    }
    this.counted.trailers++;
  }

  private endSection(name: string): void {
    if (this.counted.trailers < 2)
      this.warnings.push(`${name} has lost its trailers, so it cannot be shown to be whole`);
    this.counted = { rows: 0, shares: 0, trailers: 0 };
  }
}

export async function readFailsFiles(paths: readonly string[]): Promise<FailsRecord> {
  const reader = new FailsReader();
  for (const path of paths) {
    await withSource(path, async ({ parts }) => {
      for (const part of parts) reader.read(part);
    });
  }
  const dates = [...reader.days.keys()].sort();
  return { days: new Map(dates.map((date) => [date, reader.days.get(date) ?? new Map()])), warnings: reader.warnings };
}
