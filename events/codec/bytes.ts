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

  /** The first byte holds the sign and six bits, since doubling the value could pass 2^53. */
  signed(value: number): void {
    this.reserve(1);
    const size = Math.abs(value);
    this.bytes[this.length++] = (size & 63) | (value < 0 ? 64 : 0) | (size > 63 ? 128 : 0);
    if (size > 63) this.unsigned(Math.floor(size / 64));
  }

  /** Of wider values, it takes the low bytes. */
  raw(bytes: Uint8Array | Uint16Array, start = 0, end = bytes.length): void {
    this.reserve(end - start);
    if (end - start > 32) {
      this.bytes.set(bytes.subarray(start, end), this.length);
      this.length += end - start;
    } else {
      for (let at = start; at < end; at++) this.bytes[this.length++] = bytes[at];
    }
  }

  /** The array that the next so many bytes will go into, for a caller that writes some itself and then advances. */
  room(more: number): Uint8Array {
    this.reserve(more);
    return this.bytes;
  }

  advance(written: number): void {
    this.length += written;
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

  get size(): number {
    return this.length;
  }

  /** What has been written, good until the next write. */
  view(): Uint8Array {
    return this.bytes.subarray(0, this.length);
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

  get offset(): number {
    return this.at;
  }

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
      if (weight > 2 ** 49) throw new MalformedBytes('a number is too large');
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

  skip(length: number): void {
    if (length > this.remaining) throw new MalformedBytes('the bytes end early');
    this.at += length;
  }

  /** Up to so many of the next bytes, which stay to be read. */
  peek(length: number): Uint8Array {
    return this.bytes.subarray(this.at, this.at + length);
  }

  raw(length: number): Uint8Array {
    this.skip(length);
    return this.bytes.subarray(this.at - length, this.at);
  }

  block(): Uint8Array {
    return this.raw(this.unsigned());
  }

  text(): string {
    return fromUtf8(this.block());
  }
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
