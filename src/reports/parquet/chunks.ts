// One column of a row group. The library would take its cells one object each, and find the dictionary again.
import { ByteWriter } from 'hyparquet-writer';
import { writeRleBitPackedHybrid } from 'hyparquet-writer/src/encoding.js';
import { writePlain } from 'hyparquet-writer/src/plain.js';
import type { TextColumn } from '../../../events/codec/columns.ts';
import type { Coded, Value, Vector } from '../blocks.ts';
import { type ParquetField, stored } from './types.ts';

export interface Encoded {
  /** By row: 1 for a value, 0 for a blank. */
  readonly present: Uint8Array;
  readonly values: Uint8Array;
  readonly dictionary?: { readonly size: number; readonly values: Uint8Array };
}

const UNSEEN = -2;
const BLANK = -1;

/** Takes vectors of one form, up to its capacity in rows. */
export class Chunk {
  private readonly present: Uint8Array;
  private rows = 0;
  private readonly plain = new ByteWriter();
  private readonly flags: boolean[] = [];
  private readonly dictionary = new Map<NonNullable<Value>, number>();
  private indexes: Int32Array | undefined;
  private indexed = 0;

  constructor(
    private readonly field: ParquetField,
    capacity: number,
  ) {
    this.present = new Uint8Array(capacity);
  }

  takes(vector: Vector): boolean {
    const isCoded = !(vector instanceof Float64Array) && 'values' in vector;
    return this.rows === 0 || isCoded === (this.indexes !== undefined);
  }

  add(vector: Vector, length: number): void {
    const present = this.present.subarray(this.rows, this.rows + length).fill(1);
    if (vector instanceof Float64Array) this.addNumbers(vector, present);
    else if ('values' in vector) this.addCoded(vector, present);
    else this.addTexts(vector, length);
    this.rows += length;
  }

  encode(): Encoded {
    const { field, plain, dictionary } = this;
    const present = this.present.subarray(0, this.rows);
    if (field.type === 'BOOLEAN') writePlain(plain, this.flags, field.type, undefined);
    if (!this.indexes || dictionary.size === 0) return { present, values: plain.getBytes() };

    const values = Array.from(dictionary.keys(), (value) => stored(field, value));
    writePlain(plain, values, field.type, undefined);
    const packed = new ByteWriter();
    const bits = Math.max(1, 32 - Math.clz32(dictionary.size - 1));
    packed.appendUint8(bits);
    writeRleBitPackedHybrid(packed, this.indexes.subarray(0, this.indexed), bits);
    return { present, values: packed.getBytes(), dictionary: { size: dictionary.size, values: plain.getBytes() } };
  }

  private addNumbers(numbers: Float64Array, present: Uint8Array): void {
    const view = new DataView(new ArrayBuffer(8 * numbers.length));
    const areFlags = this.field.type === 'BOOLEAN';
    let at = 0;
    for (let row = 0; row < numbers.length; row++) {
      const number = numbers[row];
      if (Number.isNaN(number)) present[row] = 0;
      else if (areFlags) this.flags.push(number === 1);
      else {
        if (!Number.isSafeInteger(number))
          throw new RangeError(`${this.field.name} holds ${number}, which is not exact`);
        // In halves, since a bigint for each would take most of the time.
        view.setUint32(at, number >>> 0, true);
        view.setInt32(at + 4, Math.floor(number / 2 ** 32), true);
        at += 8;
      }
    }
    this.plain.appendBytes(new Uint8Array(view.buffer, 0, at));
  }

  private addTexts({ bytes, offsets }: TextColumn, length: number): void {
    const out = new Uint8Array(4 * length + offsets[length]);
    const view = new DataView(out.buffer);
    let at = 0;
    for (let row = 0; row < length; row++) {
      const end = offsets[row + 1];
      view.setUint32(at, end - offsets[row], true);
      at += 4;
      for (let from = offsets[row]; from < end; from++) out[at++] = bytes[from];
    }
    this.plain.appendBytes(out.subarray(0, at));
  }

  /** Only values that a row has are written: the rest of a batch's names may be other members' business. */
  private addCoded({ values, codes }: Coded, present: Uint8Array): void {
    this.indexes ??= new Int32Array(this.present.length);
    const { indexes } = this;
    let at = this.indexed;
    if (!codes || values.length === 1) {
      const index = this.indexOf(values[0]);
      if (index === BLANK) present.fill(0);
      else this.indexed += present.length;
      indexes.fill(index, at, this.indexed);
      return;
    }
    const byCode = new Int32Array(values.length).fill(UNSEEN);
    for (let row = 0; row < present.length; row++) {
      const code = codes[row];
      if (byCode[code] === UNSEEN) byCode[code] = this.indexOf(values[code]);
      if (byCode[code] === BLANK) present[row] = 0;
      else indexes[at++] = byCode[code];
    }
    this.indexed = at;
  }

  private indexOf(value: Value): number {
    if (value === undefined || value === null) return BLANK;
    const index = this.dictionary.get(value) ?? this.dictionary.size;
    if (index === this.dictionary.size) this.dictionary.set(value, index);
    return index;
  }
}
