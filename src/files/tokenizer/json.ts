// Tokenizes JSON objects into cells, one for each key of the plan. A string's span keeps its opening quotation mark.

import { LIMITS } from '../limits.ts';
import type { Cell } from '../values/cell.ts';
import { endOfObject, isBetweenObjects } from './json-object.ts';
import { lineEndsIn } from './line-ends.ts';
import type { Extent } from './protocol.ts';
import { roomFor, SCRATCH } from './scratch.ts';

// Fixed arrays: see ADR 3.
const { input, spans, offsets, lines } = SCRATCH;
const VIEW = new DataView(input.buffer);
const TEXT = Buffer.from(input.buffer);
const [SPACE, QUOTE, COMMA, BACKSLASH, OPEN, CLOSE] = [32, 34, 44, 92, 123, 125];
const MOST_LEADS = 1000;

/** The bytes before a value, such as `,"price":`. Objects in a file are much alike, so those that follow are foreseen. */
interface Lead {
  /** Four bytes each. The last overlaps the one before. */
  readonly words: readonly number[];
  readonly length: number;
  readonly lineEnds: number;
  readonly column: number;
  /** A bit for each key so far. */
  readonly seen: number;
  readonly next: Lead[];
}

function leadAt(start: number, { next }: Lead): Lead | undefined {
  for (let each = 0; each < next.length; each++) {
    const { words, length } = next[each];
    const last = words.length - 1;
    let differs = VIEW.getInt32(start + length - 4, true) ^ words[last];
    for (let word = 0; word < last; word++) differs |= VIEW.getInt32(start + 4 * word, true) ^ words[word];
    if (differs === 0 && input[start + length] > SPACE) return next[each];
  }
  return undefined;
}

/** The closing quotation mark, or the control character that spoils the string. */
function endOfString(start: number): number {
  for (let at = start; ; ) {
    const word = VIEW.getInt32(at, true);
    const [quotes, slashes] = [word ^ 0x22222222, word ^ 0x5c5c5c5c];
    const below = ((quotes - 0x01010101) | (slashes - 0x01010101) | (word - 0x20202020)) & ~word & 0x80808080;
    if (below === 0) {
      at += 4;
      continue;
    }
    at += (31 - Math.clz32(below & ~((below - 1) | 0))) >>> 3;
    if (input[at] !== BACKSLASH || input[at + 1] < SPACE) return at;
    at += 2;
  }
}

export class JsonTokenizer {
  private readonly root: Lead = { words: [], length: 0, lineEnds: 0, column: 0, seen: 0, next: [] };
  private leads = 0;
  private lineEnds = 0;

  constructor(private readonly keys: readonly string[]) {}

  tokenize(length: number): Extent {
    const width = this.keys.length;
    let [rows, at, line] = [0, 0, 0];
    const room = roomFor(width);
    while (rows < room) {
      const gap = at;
      while (at < length && isBetweenObjects(input[at])) at++;
      line += lineEndsIn(input, gap, at);
      if (at === length) break;
      const first = 2 * rows * width;
      let end = this.tokenizeFlat(at, first, length);
      if (end < 0) {
        spans.fill(0, first, first + 2 * width);
        // Whatever is no object is a row of one character, for the reader to judge.
        const found =
          input[at] === OPEN ? endOfObject(input, at, length) : at + Math.max(1, Math.clz32(~input[at] << 24));
        if (typeof found !== 'number' || found > length) break;
        end = found;
        this.lineEnds = lineEndsIn(input, at, end);
      }
      offsets[rows] = at;
      lines[rows++] = line;
      line += this.lineEnds;
      at = end;
    }
    return { rows, bytes: at, lineEnds: line, isFull: rows === room };
  }

  /** Where the object ends, or -1 unless it has only keys of the plan, once each, with no list or object as a value. */
  private tokenizeFlat(start: number, first: number, length: number): number {
    for (let span = first + 2 * this.keys.length - 1; span >= first; span--) spans[span] = 0;
    let lineEnds = 0;
    for (let at = start, before = this.root; at < length; ) {
      const lead = leadAt(at, before) ?? this.learn(at, before);
      if (!lead) return -1;
      before = lead;
      lineEnds += lead.lineEnds;
      at += lead.length;
      const span = first + 2 * lead.column;
      spans[span] = at;
      if (input[at] === QUOTE) {
        at = endOfString(at + 1);
        if (input[at] !== QUOTE) return -1;
        spans[span + 1] = at++;
      } else {
        if ((input[at] | 32) === OPEN) return -1;
        while (input[at] > SPACE && input[at] !== COMMA && input[at] !== CLOSE) at++;
        if (at === spans[span]) return -1;
        spans[span + 1] = at;
      }
      if (input[at] === COMMA) continue;
      let end = at;
      while (end < length && input[end] !== COMMA && isBetweenObjects(input[end])) end++;
      if (input[end] !== CLOSE) continue;
      this.lineEnds = lineEnds + lineEndsIn(input, at, end);
      return end < length && end - start < LIMITS.recordBytes ? end + 1 : -1;
    }
    return -1;
  }

  private learn(start: number, before: Lead): Lead | undefined {
    const found = /^[ \t\r\n]*([{,])[ \t\r\n]*"(\w+)" *: *(?=[!-~])/.exec(TEXT.toString('latin1', start, start + 100));
    if (!found || (found[1] === '{') !== (before === this.root) || this.leads === MOST_LEADS) return undefined;
    const column = this.keys.indexOf(found[2]);
    if (column < 0 || before.seen & (1 << column)) return undefined;
    const { length } = found[0];
    const words: number[] = [];
    for (let at = 0; at < length; at += 4) words.push(VIEW.getInt32(start + Math.min(at, length - 4), true));
    const lineEnds = lineEndsIn(input, start, start + length);
    const lead = { words, length, lineEnds, column, seen: before.seen | (1 << column), next: [] };
    this.leads++;
    before.next.push(lead);
    return lead;
  }
}

/** The value that a span's text stands for. */
export function valueOfSpan(text: string): Cell {
  try {
    return JSON.parse(text.startsWith('"') ? `${text}"` : text) ?? undefined;
  } catch {
    return { flaw: 'it is not valid JSON' };
  }
}
