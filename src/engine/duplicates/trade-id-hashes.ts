// Two 32-bit hashes of each id, side by side. They only find candidates: the ids themselves decide.

import { viewOf } from '../../../events/codec/bytes.ts';
import type { TextColumn } from '../../../events/codec/columns.ts';
import { type IdColumn, spelledOut } from '../../../events/codec/ids.ts';
import { anyPacker, mayBeUuid, UUID_BYTES } from '../../../events/codec/uuids.ts';

const UUID = new Uint8Array(UUID_BYTES);
const UUID_VIEW = viewOf(UUID);

/** MurmurHash3's finaliser. */
function mix(hash: number): number {
  const once = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

function hashInto(hashes: Int32Array, row: number, view: DataView, start: number, end: number): void {
  let first = (0x811c9dc5 + end - start) | 0;
  let second = 0x9e3779b9 | 0;
  for (let at = start; at < end; ) {
    const isWord = at + 4 <= end;
    const part = isWord ? view.getInt32(at, true) : view.getUint8(at);
    at += isWord ? 4 : 1;
    first = Math.imul(first ^ part, 0xcc9e2d51);
    first ^= first >>> 17;
    second = Math.imul((second + part) | 0, 0x5bd1e995);
    second ^= second >>> 15;
  }
  hashes[2 * row] = mix(first);
  hashes[2 * row + 1] = mix((second + first) | 0);
}

function hashUuids(packed: Uint8Array): Int32Array {
  const [view, hashes] = [viewOf(packed), new Int32Array((2 * packed.length) / UUID_BYTES)];
  for (let row = 0; 2 * row < hashes.length; row++)
    hashInto(hashes, row, view, UUID_BYTES * row, UUID_BYTES * (row + 1));
  return hashes;
}

/** A UUID must hash alike in a batch of nothing else and among other ids. */
function hashTexts(text: TextColumn): Int32Array {
  const { bytes, offsets } = text;
  const [view, hashes] = [viewOf(bytes), new Int32Array(2 * (offsets.length - 1))];
  let packsAsUuid: ((row: number) => boolean) | undefined;
  for (let row = 0; row + 1 < offsets.length; row++) {
    if (mayBeUuid(offsets[row + 1] - offsets[row])) packsAsUuid ??= anyPacker(text, UUID);
    if (packsAsUuid?.(row)) hashInto(hashes, row, UUID_VIEW, 0, UUID_BYTES);
    else hashInto(hashes, row, view, offsets[row] | 0, offsets[row + 1] | 0);
  }
  return hashes;
}

export const hashIds = (ids: IdColumn): Int32Array =>
  'packed' in ids ? hashUuids(ids.packed) : hashTexts(spelledOut(ids));
