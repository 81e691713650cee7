import { CellTable } from './cell-table.ts';

const CUSIP_BYTES = 9;
const LINE_FEED = 10;

export const MOST_KNOWN_CUSIPS = 2 ** 17;

const known = new CellTable();

/**
 * Every batch of trades spells out some ten thousand CUSIPs, nearly all of them seen before. This gives each a number,
 * for as long as the process lives, by which a reader can remember what it found out. It is only a cache: once it is
 * full a further CUSIP gets 0. Undefined unless the bytes are CUSIPs parted by line feeds.
 */
export function cusipNumbers(bytes: Uint8Array): Int32Array | undefined {
  const count = (bytes.length + 1) / (CUSIP_BYTES + 1);
  if (!Number.isInteger(count) || count < 64) return undefined;
  const padded = new Uint8Array(bytes.length + 12).fill(LINE_FEED, bytes.length);
  padded.set(bytes);
  const view = new DataView(padded.buffer);
  const numbers = new Int32Array(count);
  for (let code = 0; code < count; code++) {
    const start = code * (CUSIP_BYTES + 1);
    if (padded[start + CUSIP_BYTES] !== LINE_FEED) return undefined;
    numbers[code] = known.find(view, start, CUSIP_BYTES, known.size + 1 < MOST_KNOWN_CUSIPS);
  }
  return numbers;
}
