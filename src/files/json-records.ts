import { messageOf } from '../errors.ts';
import { LIMITS } from './limits.ts';
import { quoted, UnreadableError } from './unreadable.ts';

export interface JsonRecord {
  readonly line: number;
  readonly value: unknown;
}

/**
 * The objects of JSON Lines, of a JSON array, or of objects one after another, each with its first line. Only finds
 * where each ends, within the limits on size and nesting; `JSON.parse` reads it.
 */
export function* jsonRecords(name: string, text: Iterable<string>): Generator<JsonRecord> {
  let line = 1;
  let firstLine = 1;
  let depth = 0;
  let inArray = false;
  let inString = false;
  let escaped = false;
  let pending = '';
  const unreadable = (reason: string): UnreadableError => new UnreadableError(name, reason, firstLine);

  function parse(json: string): JsonRecord {
    if (json.length > LIMITS.recordBytes)
      throw unreadable(`the submission is longer than ${LIMITS.recordBytes} characters`);
    try {
      return { line: firstLine, value: JSON.parse(json) };
    } catch (error) {
      throw unreadable(`it is not valid JSON: ${messageOf(error)}`);
    }
  }

  function between(character: string): void {
    if (character === (inArray ? ']' : '[')) inArray = !inArray;
    else if (character.trim() !== '' && character !== ',') {
      throw new UnreadableError(name, `expected a JSON object, but found ${quoted(character)}`, line);
    }
  }

  for (const piece of text) {
    let start = 0;
    for (let at = 0; at < piece.length; at++) {
      const character = piece[at];
      if (character === '\n') line++;
      if (inString) {
        if (character === '\n') throw unreadable('it is not valid JSON: a string is never closed');
        inString = escaped || character !== '"';
        escaped = !escaped && character === '\\';
      } else if (depth === 0 && character !== '{') {
        between(character);
      } else if (character === '"') {
        inString = true;
      } else if (character === '{' || character === '[') {
        if (depth++ === 0) [start, firstLine] = [at, line];
        if (depth > LIMITS.jsonDepth) throw unreadable(`it is nested more than ${LIMITS.jsonDepth} deep`);
      } else if ((character === '}' || character === ']') && --depth === 0) {
        yield parse(pending + piece.slice(start, at + 1));
        pending = '';
      }
    }
    if (depth > 0) pending += piece.slice(start);
    if (pending.length > LIMITS.recordBytes)
      throw unreadable(`the object is not closed within ${LIMITS.recordBytes} characters`);
  }
  if (depth > 0) throw unreadable('it is not valid JSON: the object is never closed');
  if (inArray) throw new UnreadableError(name, 'the JSON array is never closed; the file may be cut off', line);
}
