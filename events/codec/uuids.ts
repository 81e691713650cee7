// UUIDs, as the sixteen bytes that they stand for. As text they would be three quarters of a trade.
import { type ByteReader, type ByteWriter, MalformedBytes, viewOf } from './bytes.ts';
import type { TextColumn } from './columns.ts';

export const UUID_BYTES = 16;

export interface Uuids {
  /** How all of them are spelled, as an index into `SPELLINGS`. */
  readonly spelling: number;
  readonly packed: Uint8Array;
}

const DASH = 45;

/** Each byte's two characters, as one little-endian number, and the way back: -1 for any other two. */
function alphabet(digits: string) {
  const pairs = new Uint16Array(256).map(
    (_, byte) => digits.charCodeAt(byte >> 4) | (digits.charCodeAt(byte & 15) << 8),
  );
  let known: Int16Array | undefined;
  function bytes(): Int16Array {
    if (known) return known;
    known = new Int16Array(2 ** 16).fill(-1);
    for (const [byte, pair] of pairs.entries()) known[pair] = byte;
    return known;
  }
  return { pairs, bytes };
}

const [LOWER, UPPER] = ['0123456789abcdef', '0123456789ABCDEF'].map(alphabet);
const DASHED = { width: 36, places: Uint8Array.of(0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34) };
const BARE = { width: 32, places: DASHED.places.map((_, byte) => 2 * byte) };

/** Their order is part of the format. */
const SPELLINGS = [DASHED, BARE].flatMap((layout) => [LOWER, UPPER].map((letters) => ({ ...layout, ...letters })));

export const mayBeUuid = (width: number): boolean => width === DASHED.width || width === BARE.width;

const hasDashes = (text: Uint8Array, at: number): boolean =>
  text[at + 8] === DASH && text[at + 13] === DASH && text[at + 18] === DASH && text[at + 23] === DASH;

/** Gives what packs one row of a column, and says whether that row is a UUID with the spelling. */
function packer({ bytes: text, offsets }: TextColumn, spelling: number, packed: Uint8Array) {
  const { width, places, bytes } = SPELLINGS[spelling];
  const [source, target, byteOf] = [viewOf(text), viewOf(packed), bytes()];
  return (row: number, to: number): boolean => {
    const start = offsets[row] | 0;
    if (offsets[row + 1] !== start + width || (width === DASHED.width && !hasDashes(text, start))) return false;
    let all = 0;
    for (let byte = 0; byte < UUID_BYTES && all >= 0; byte += 4) {
      const a = byteOf[source.getUint16(start + places[byte], true)];
      const b = byteOf[source.getUint16(start + places[byte + 1], true)];
      const c = byteOf[source.getUint16(start + places[byte + 2], true)];
      const d = byteOf[source.getUint16(start + places[byte + 3], true)];
      all = a | b | c | d;
      target.setInt32(to + byte, a | (b << 8) | (c << 16) | (d << 24), true);
    }
    return all >= 0;
  };
}

/** Undefined unless all are UUIDs, and spelled alike. */
export function asUuids(text: TextColumn): Uuids | undefined {
  const rows = text.offsets.length - 1;
  if (!mayBeUuid(text.offsets[1])) return undefined;
  const packed = new Uint8Array(UUID_BYTES * rows);
  const spelling = SPELLINGS.findIndex((_, each) => {
    const pack = packer(text, each, packed);
    for (let row = 0; row < rows; row++) if (!pack(row, UUID_BYTES * row)) return false;
    return true;
  });
  return spelling < 0 ? undefined : { spelling, packed };
}

/** For a column of mixed ids: gives what packs one row, if it is a UUID of any spelling. */
export function anyPacker(text: TextColumn, packed: Uint8Array): (row: number) => boolean {
  const packers = SPELLINGS.map((_, spelling) => packer(text, spelling, packed));
  return (row) => packers.some((pack) => pack(row, 0));
}

export function spellUuids({ spelling, packed }: Uuids): TextColumn {
  const { width, places, pairs } = SPELLINGS[spelling];
  const offsets = new Uint32Array(packed.length / UUID_BYTES + 1);
  const bytes = new Uint8Array(width * (offsets.length - 1)).fill(DASH);
  const target = viewOf(bytes);
  for (let row = 0; row + 1 < offsets.length; row++) {
    for (let byte = 0; byte < UUID_BYTES; byte++)
      target.setUint16(row * width + places[byte], pairs[packed[UUID_BYTES * row + byte]], true);
    offsets[row + 1] = (row + 1) * width;
  }
  return { bytes, offsets };
}

export function writeUuids(out: ByteWriter, { spelling, packed }: Uuids): void {
  out.unsigned(spelling);
  out.raw(packed);
}

export function readUuids(input: ByteReader, rows: number): Uuids {
  const spelling = input.unsigned();
  if (spelling >= SPELLINGS.length) throw new MalformedBytes('its UUIDs have no known spelling');
  return { spelling, packed: input.raw(UUID_BYTES * rows) };
}
