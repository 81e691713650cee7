// One JSON object, within the limits on size and nesting. This only finds where it ends; `JSON.parse` reads it.

import { messageOf } from '../../errors.ts';
import { LIMITS } from '../limits.ts';
import { quoted, UnreadableError } from '../unreadable.ts';
import { lineEndsIn } from './line-ends.ts';

const [LINE_FEED, SPACE, QUOTE, COMMA, BACKSLASH, OPEN, CLOSE] = [10, 32, 34, 44, 92, 123, 125];

export const isBetweenObjects = (byte: number): boolean => byte === COMMA || (byte <= SPACE && byte >= 9);

/** Where the object ends, or else what is wrong with it and where. */
export function endOfObject(bytes: Uint8Array, start: number, length: number): number | { fault: string; at: number } {
  let depth = 0;
  let inString = false;
  for (let at = start; at < length; at++) {
    const byte = bytes[at];
    if (at - start >= LIMITS.recordBytes)
      return { fault: `the object is not closed within ${LIMITS.recordBytes} bytes`, at: start };
    if (inString) {
      if (byte === LINE_FEED) return { fault: 'it is not valid JSON: a string is never closed', at };
      if (byte === BACKSLASH) at++;
      inString = byte !== QUOTE;
    } else if (byte === QUOTE) inString = true;
    // Brackets and braces differ by one bit.
    else if ((byte | 32) === CLOSE && --depth === 0) return at + 1;
    else if ((byte | 32) === OPEN && ++depth > LIMITS.jsonDepth)
      return { fault: `it is nested more than ${LIMITS.jsonDepth} deep`, at };
  }
  return { fault: 'it is not valid JSON: the object is never closed', at: start };
}

/** The parser does not always say where it failed, so this finds the shortest start that is wrong before its end. */
function linesBeforeError(json: string): number {
  let [sound, wrong] = [0, json.length];
  while (wrong - sound > 1) {
    const middle = (sound + wrong) >>> 1;
    try {
      JSON.parse(json.slice(0, middle));
      sound = middle;
    } catch (error) {
      if (new RegExp(`^Unexpected end|at position ${middle}\\b`).test(messageOf(error))) sound = middle;
      else wrong = middle;
    }
  }
  return json.slice(0, sound).split('\n').length - 1;
}

/** Reads the objects of JSON Lines, of an array, or of objects one after another. */
export class JsonObjects {
  private inArray = false;

  constructor(private readonly name: string) {}

  /** What the bytes start with. The value is undefined for a bracket of the array. */
  first(bytes: Buffer, line: number): { value: unknown; length: number } {
    if (bytes[0] !== OPEN) {
      const [character] = bytes.toString('utf8', 0, 4);
      if (character === (this.inArray ? ']' : '[')) this.inArray = !this.inArray;
      else if (character !== '\ufeff')
        throw new UnreadableError(this.name, `expected a JSON object, but found ${quoted(character)}`, line);
      return { value: undefined, length: Buffer.byteLength(character) };
    }
    const end = endOfObject(bytes, 0, bytes.length);
    if (typeof end !== 'number') throw new UnreadableError(this.name, end.fault, line + lineEndsIn(bytes, 0, end.at));
    const json = bytes.toString('utf8', 0, end);
    try {
      return { value: JSON.parse(json), length: end };
    } catch (error) {
      const cause = messageOf(error).replace(/ in JSON at position.*|, (\.\.\.)?".*/s, '');
      throw new UnreadableError(this.name, `it is not valid JSON: ${cause}`, line + linesBeforeError(json));
    }
  }

  end(line: number): void {
    if (this.inArray)
      throw new UnreadableError(this.name, 'the JSON array is never closed; the file may be cut off', line);
  }
}
