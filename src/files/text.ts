import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import type { Part } from './archives.ts';
import type { DiskFile } from './disk-file.ts';
import { LIMITS } from './limits.ts';
import { UnreadableError } from './unreadable.ts';

export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | 'windows-1252';

const BYTE_ORDER_MARKS: [string, Encoding][] = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

/** Chunks are cut before a character that may run on into the next. */
function isValidUtf8(file: DiskFile, from: number): boolean {
  for (let start = from; start < file.size; ) {
    const chunk = file.read(start, 1 << 20);
    let end = chunk.length;
    if (start + end < file.size) for (end--; end > chunk.length - 4 && (chunk[end] & 0xc0) === 0x80; ) end--;
    if (!isUtf8(chunk.subarray(0, end))) return false;
    start += end;
  }
  return true;
}

/** UTF-16 with no mark shows by its zero bytes. What is not valid UTF-8 is taken as Windows-1252. */
export function encodingOf({ name, file }: Part, asciiBytes = 0): Encoding {
  const head = file.read(0, 4096);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => head.toString('hex', 0, 4).startsWith(mark))?.[1];
  if (marked && marked !== 'utf-8') return marked;
  const zeros = (parity: number): number => head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  if (zeros(1) > head.length / 4 && zeros(0) < head.length / 20) return 'utf-16le';
  if (zeros(0) > head.length / 4 && zeros(1) < head.length / 20) return 'utf-16be';
  if (zeros(0) + zeros(1) > 0) throw new UnreadableError(name, 'it is not text, nor a gzip, zip or xlsx file');
  if (isValidUtf8(file, asciiBytes)) return 'utf-8';
  if (marked) throw new UnreadableError(name, 'it is marked as UTF-8, but holds bytes that are not');
  return 'windows-1252';
}

/** The text in pieces, with no byte-order mark and with every line ending as a line feed. */
export function* textOf(part: Part, encoding: Encoding, from = { offset: 0, line: 1 }): Generator<string> {
  const decoder = iconv.getDecoder(encoding);
  let held = '';
  let { line } = from;
  let lineLength = 0;
  for (const chunk of part.file.chunks(from.offset, 1 << 16)) {
    const raw = held + decoder.write(chunk);
    held = /\r{1,2}$/.exec(raw.slice(-2))?.[0] ?? '';
    const text = raw.slice(0, raw.length - held.length).replace(/\r\r\n|\r\n?/g, '\n');
    const firstBreak = text.indexOf('\n');
    if (
      lineLength + (firstBreak < 0 ? text.length : firstBreak) > LIMITS.recordBytes &&
      !startsAsJson(part, encoding)
    ) {
      throw new UnreadableError(part.name, `the line is longer than ${LIMITS.recordBytes} characters`, line);
    }
    lineLength = firstBreak < 0 ? lineLength + text.length : text.length - text.lastIndexOf('\n') - 1;
    for (let at = firstBreak; at >= 0; at = text.indexOf('\n', at + 1)) line++;
    yield text;
  }
  yield (held && '\n') + (decoder.end() ?? '');
}

/** A JSON array may well be one long line. Its limit is on each submission instead. */
export function startsAsJson({ file }: Part, encoding: Encoding): boolean {
  return /^\s*(\{|\[\s*[{[\]])/.test(iconv.decode(file.read(0, 4096), encoding));
}

export function* linesOf(text: Iterable<string>): Generator<string> {
  let rest = '';
  for (const piece of text) {
    const lines = (rest + piece).split('\n');
    rest = lines.pop() ?? '';
    yield* lines;
  }
  if (rest !== '') yield rest;
}
