/** Stored bytes that are not what a codec wrote. */
export class MalformedBytes extends Error {}

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export const utf8 = (text: string): Uint8Array => encoder.encode(text);
export const fromUtf8 = (bytes: Uint8Array): string => decoder.decode(bytes);

/** The longest varint: 53 bits and a sign, seven to a byte. */
export const MAX_VARINT_BYTES = 8;

export class ByteWriter {
  private bytes: Uint8Array;
  private length = 0;

  constructor(capacity = 64) {
    this.bytes = new Uint8Array(capacity);
  }

  private reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const larger = new Uint8Array(Math.max(this.length + more, this.bytes.length * 2));
    larger.set(this.bytes);
    this.bytes = larger;
  }

  /** Seven bits a byte, lowest first. */
  unsigned(value: number): void {
    this.reserve(MAX_VARINT_BYTES);
    const bytes = this.bytes;
    let at = this.length;
    let rest = value;
    for (; rest > 0x7fffffff; rest = Math.floor(rest / 128)) bytes[at++] = (rest & 127) | 128;
    for (; rest > 127; rest >>>= 7) bytes[at++] = (rest & 127) | 128;
    bytes[at++] = rest;
    this.length = at;
  }

  /** A whole column, each value over a scale that divides it. */
  unsigneds(values: Float64Array, scale: number): void {
    this.reserve(MAX_VARINT_BYTES * values.length);
    const { bytes } = this;
    let at = this.length;
    for (let index = 0; index < values.length; index++) {
      const value = values[index] / scale;
      if (value >= 1 << 21) {
        this.length = at;
        this.unsigned(value);
        at = this.length;
        continue;
      }
      const second = (127 - value) >>> 31;
      const third = (16383 - value) >>> 31;
      bytes[at] = (value & 127) | (second << 7);
      bytes[at + 1] = ((value >>> 7) & 127) | (third << 7);
      bytes[at + 2] = value >>> 14;
      at += 1 + second + third;
    }
    this.length = at;
  }

  /** The first byte holds the sign and six bits, since doubling the value could pass 2^53. */
  signed(value: number): void {
    this.reserve(1);
    const size = Math.abs(value);
    this.bytes[this.length++] = (size & 63) | (value < 0 ? 64 : 0) | (size > 63 ? 128 : 0);
    if (size > 63) this.unsigned(Math.floor(size / 64));
  }

  raw(bytes: Uint8Array, start = 0, end = bytes.length): void {
    this.reserve(end - start);
    if (end - start > 32) {
      this.bytes.set(bytes.subarray(start, end), this.length);
      this.length += end - start;
    } else {
      for (let at = start; at < end; at++) this.bytes[this.length++] = bytes[at];
    }
  }

  block(bytes: Uint8Array): void {
    this.unsigned(bytes.length);
    this.raw(bytes);
  }

  text(text: string): void {
    // Most text is a short ASCII name, for which the encoder's own array would be the larger cost.
    if (text.length > 127 || !/^[ -~]*$/.test(text)) {
      this.block(utf8(text));
      return;
    }
    this.unsigned(text.length);
    this.reserve(text.length);
    for (let at = 0; at < text.length; at++) this.bytes[this.length++] = text.charCodeAt(at);
  }

  clear(): void {
    this.length = 0;
  }

  /** Returns what was written, and starts again. */
  finish(): Uint8Array {
    const written = this.bytes.slice(0, this.length);
    this.length = 0;
    return written;
  }
}

export class ByteReader {
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get remaining(): number {
    return this.bytes.length - this.at;
  }

  byte(): number {
    if (this.at >= this.bytes.length) throw new MalformedBytes('the bytes end early');
    return this.bytes[this.at++];
  }

  unsigned(): number {
    let byte = this.byte();
    if (byte < 128) return byte;
    let value = byte & 127;
    for (let weight = 128; byte > 127; weight *= 128) {
      byte = this.byte();
      value += (byte & 127) * weight;
    }
    if (!(value <= Number.MAX_SAFE_INTEGER)) throw new MalformedBytes('a number is too large');
    return value;
  }

  signed(): number {
    const first = this.byte();
    const size = (first & 63) + (first > 127 ? this.unsigned() * 64 : 0);
    if (size > Number.MAX_SAFE_INTEGER) throw new MalformedBytes('a number is too large');
    return first & 64 ? 0 - size : size;
  }

  /** Fills a whole column, as `unsigned` would one value at a time, and gives a bound on its largest. */
  unsigneds(values: Float64Array, scale: number): number {
    const { bytes } = this;
    let { at } = this;
    let bits = 0;
    let largest = 0;
    for (let index = 0; index < values.length; index++) {
      if (at + 4 <= bytes.length) {
        // Up to three bytes without a branch, since the lengths in a column follow no pattern.
        const second = bytes[at] >>> 7;
        const third = second & (bytes[at + 1] >>> 7);
        if ((third & (bytes[at + 2] >>> 7)) === 0) {
          const value = (bytes[at] & 127) | (((bytes[at + 1] & 127) << 7) & -second) | ((bytes[at + 2] << 14) & -third);
          at += 1 + second + third;
          bits |= value;
          values[index] = value * scale;
          continue;
        }
      }
      this.at = at;
      values[index] = this.unsigned() * scale;
      largest = Math.max(largest, values[index]);
      at = this.at;
    }
    this.at = at;
    return Math.max(largest, bits * scale);
  }

  raw(length: number): Uint8Array {
    if (length > this.remaining) throw new MalformedBytes('the bytes end early');
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  block(): Uint8Array {
    return this.raw(this.unsigned());
  }

  text(): string {
    return fromUtf8(this.block());
  }
}
