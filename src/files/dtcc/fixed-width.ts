// Records of fixed width. One table of a record's fields drives both reading and writing it.

import { StringDecoder } from 'node:string_decoder';
import { InputError } from '../../errors.ts';
import type { FilePart } from '../containers/archives.ts';
import { startOfText } from '../containers/encoding.ts';
import { LIMITS } from '../limits.ts';
import { BadValue, quoted, UnreadableError } from '../unreadable.ts';

interface FixedField<Value> {
  readonly length: number;
  /** It throws a `BadValue`. */
  read(text: string): Value;
  write(value?: Value): string;
}

export const text = (length: number, always = ''): FixedField<string> => ({
  length,
  read: (found) => found.trim(),
  write: (value = always) => value.padEnd(length),
});

/** Text that must have a certain form. */
export const shaped = (length: number, pattern: RegExp, expected: string, always = ''): FixedField<string> => ({
  ...text(length, always),
  read(found) {
    if (pattern.test(found)) return found.trim();
    throw new BadValue(`expected ${expected}, but found ${quoted(found)}`);
  },
});

function wholeNumber(digits: string, found: string): number {
  if (!/^ *\d+$/.test(digits)) throw new BadValue(`expected digits, but found ${quoted(found)}`);
  if (!Number.isSafeInteger(Number(digits))) throw new BadValue(`${quoted(found)} is too large to hold exactly`);
  return Number(digits);
}

/** Digits with any decimals implied, as whole units: shares, cents or millionths. */
export const digits = (length: number): FixedField<number> => ({
  length,
  read: (found) => wholeNumber(found, found),
  write: (value = 0) => String(value).padStart(length, '0'),
});

/** The same, with its sign after it. Zero gets the sign that the field usually has. */
export const signed = (length: number, usual: '+' | '-' = '+'): FixedField<number> => ({
  length,
  read(found) {
    const size = wholeNumber(found.slice(0, -1), found);
    if (size > 0 && !/[+-]$/.test(found)) throw new BadValue(`expected a sign at the end of ${quoted(found)}`);
    return found.endsWith('-') ? 0 - size : size;
  },
  write: (value = 0) =>
    String(Math.abs(value)).padStart(length - 1, '0') + (value === 0 ? usual : value < 0 ? '-' : '+'),
});

/** With a written point. Blank is 0. */
export const pointed = (length: number, decimals: number): FixedField<number> => ({
  length,
  read(found) {
    if (/^[ 0]*$/.test(found)) return 0;
    if (found.at(-1 - decimals) !== '.')
      throw new BadValue(`expected a point and ${decimals} decimals, but found ${quoted(found)}`);
    return wholeNumber(found.replace('.', ''), found);
  },
  write(value = 0) {
    const all = String(value).padStart(length - 1, '0');
    return `${all.slice(0, -decimals)}.${all.slice(-decimals)}`;
  },
});

/** One record of a file. Its number counts from 1. */
export interface FixedRecord {
  readonly file: string;
  readonly number: number;
  readonly text: string;
}

export const badRecord = ({ file, number }: FixedRecord, field: string, reason: string): UnreadableError =>
  new UnreadableError(file, `in record ${number}, ${reason}`, number, field);

/** Gives a field of one record by its name. It throws if that field is not what it should be. */
export type FieldsOfRecord<Values> = <Name extends keyof Values & string>(name: Name) => Values[Name];

export class RecordLayout<Values> {
  readonly length: number = 0;
  private readonly starts = new Map<string, number>();

  /** A line may have lost its trailing spaces, down to `least` characters. */
  constructor(
    private readonly name: string,
    private readonly fields: { [Name in keyof Values]: FixedField<Values[Name]> },
    private readonly least?: number,
  ) {
    for (const each in fields) {
      this.starts.set(each, this.length);
      this.length += fields[each].length;
    }
  }

  read(record: FixedRecord): FieldsOfRecord<Values> {
    const { length } = record.text;
    if (length < (this.least ?? this.length) || record.text.trimEnd().length > this.length)
      throw badRecord(record, 'length', `the ${this.name} has ${length} bytes, and not ${this.length}`);
    const padded = record.text.padEnd(this.length);
    return (name) => {
      const start = this.starts.get(name) ?? 0;
      try {
        return this.fields[name].read(padded.slice(start, start + this.fields[name].length));
      } catch (error) {
        const cut = length === this.length ? '' : `. The record has ${length} bytes, of ${this.length}`;
        throw error instanceof BadValue ? badRecord(record, name, `the ${this.name}: ${error.message}${cut}`) : error;
      }
    };
  }

  /** Nothing is ever cut to fit. */
  write(values: Partial<Values>): string {
    let line = '';
    for (const name in this.fields) {
      const field = this.fields[name];
      const written = field.write(values[name]);
      const isNegative = typeof values[name] === 'number' && /^0*-\d/.test(written);
      if (written.length !== field.length || isNegative || !/^[ -~]*$/.test(written))
        throw new InputError(
          `${quoted(values[name])} does not fit the field ${name} of NSCC's ${this.name}, of ${field.length} characters`,
        );
      line += written;
    }
    return line;
  }
}

const CHUNK_BYTES = 1 << 20;

/** A file's records, whether they end in line feeds, in CRLF or not at all. Blank lines are passed over, but counted. */
export function* recordsOf({ name, file }: FilePart, length: number): Generator<FixedRecord> {
  const start = startOfText(file);
  const hasEndings =
    /[\r\n]./s.test(
      file
        .read(start, 4 * length)
        .toString()
        .trimEnd(),
    ) || file.size < start + 2 * length;
  const decoder = new StringDecoder();
  let [rest, number] = ['', 0];
  for (let at = start; at < file.size; at += CHUNK_BYTES) {
    const chunk = rest + decoder.write(file.read(at, CHUNK_BYTES));
    const isLast = at + CHUNK_BYTES >= file.size;
    const texts = hasEndings
      ? chunk.split(/\r*\n|\r(?=[^\r\n])/)
      : (chunk.match(new RegExp(`.{1,${length}}`, 'gs')) ?? []);
    rest = isLast ? '' : (texts.pop() ?? '');
    if (rest.length > LIMITS.recordBytes)
      throw badRecord({ file: name, number: number + texts.length + 1, text: '' }, 'length', 'the line does not end');
    for (const text of texts) {
      number++;
      // Old programs end a file with Ctrl-Z.
      if (text.replace('\x1a', '').trim() !== '') yield { file: name, number, text: text.replace(/[\r\n]+$/, '') };
    }
  }
}
