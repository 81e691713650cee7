import { isUtf8 } from 'node:buffer';
import { UnreadableError } from '../unreadable.ts';
import { DiskFile } from './disk-file.ts';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | 'windows-1252';

const BYTE_ORDER_MARKS: [string, Encoding][] = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

/** Text whose start passed for UTF-8 turned out not to be. */
export class NotUtf8 extends Error {}

/** Chunks are cut before a character that may run on into the next. */
function isValidUtf8(file: DiskFile, checkedBytes: number): boolean {
  const buffer = Buffer.allocUnsafe(Math.min(file.size, 1 << 18));
  for (let start = 0; start < Math.min(file.size, checkedBytes); ) {
    const chunk = file.read(start, buffer.length, buffer);
    let end = chunk.length;
    if (start + end < file.size) for (end--; end > chunk.length - 4 && (chunk[end] & 0xc0) === 0x80; ) end--;
    if (end <= 0 || !isUtf8(chunk.subarray(0, end))) return false;
    start += end;
  }
  return true;
}

/** UTF-16 with no mark shows by its zero bytes. What is not valid UTF-8 is taken as Windows-1252. */
function encodingOf(name: string, file: DiskFile, checkedBytes: number): Encoding {
  const head = file.read(0, 4096);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => head.toString('hex', 0, 4).startsWith(mark))?.[1];
  if (marked && marked !== 'utf-8') return marked;
  const zeros = (parity: number): number => head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  if (zeros(1) > head.length / 4 && zeros(0) < head.length / 20) return 'utf-16le';
  if (zeros(0) > head.length / 4 && zeros(1) < head.length / 20) return 'utf-16be';
  if (zeros(0) + zeros(1) > 0) throw new UnreadableError(name, 'it is not text, nor a gzip, zip, xlsx or Parquet file');
  if (isValidUtf8(file, checkedBytes)) return 'utf-8';
  if (marked) throw new UnreadableError(name, 'it is marked as UTF-8, but holds bytes that are not');
  return 'windows-1252';
}

async function* transcoded(file: DiskFile, encoding: Encoding): AsyncGenerator<Buffer> {
  const decoder = (await import('iconv-lite')).default.getDecoder(encoding);
  for (const chunk of file.chunks()) yield Buffer.from(decoder.write(chunk));
  yield Buffer.from(decoder.end() ?? '');
}

export interface Opening {
  /** Gets every new file, for the caller to close. */
  readonly opened: DiskFile[];
  /** How much of a text must be UTF-8 for it to pass as that. */
  readonly checkedBytes: number;
}

/** The file itself, or a copy in UTF-8. */
export async function inUtf8(
  name: string,
  original: DiskFile,
  { opened, checkedBytes }: Opening,
): Promise<{ file: DiskFile; note?: string }> {
  const encoding = encodingOf(name, original, checkedBytes);
  if (encoding === 'utf-8') return { file: original };
  const file = await DiskFile.holding(transcoded(original, encoding));
  opened.push(file);
  return { file, note: encoding === 'windows-1252' ? 'it is not UTF-8, and was read as Windows-1252' : undefined };
}

/** Where the text starts, after any byte-order mark. */
export const startOfText = (file: DiskFile): number => (file.read(0, 3).toString('hex') === 'efbbbf' ? 3 : 0);
