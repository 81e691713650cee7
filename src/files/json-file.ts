import { jsonRecords } from './json-records.ts';
import { type FileInput, withSource } from './source.ts';
import { encodingOf, textOf } from './text.ts';
import { UnreadableError } from './unreadable.ts';

/** One object, or an array of them, within the limits on size and nesting. */
export function parseJson(name: string, text: readonly string[]): unknown {
  const values = Array.from(jsonRecords(name, text), ({ value }) => value);
  if (text.at(0)?.trimStart().startsWith('[')) return values;
  if (values.length === 1) return values[0];
  throw new UnreadableError(name, `expected one JSON object or an array, but found ${values.length} objects`);
}

/** A small JSON file, such as a scenario. The usual encodings and limits apply. */
export function readJsonFile(input: FileInput): Promise<unknown> {
  return withSource(input, async ({ name, parts: [part, ...others] }) => {
    if (!part || part.isWorkbook || others.length > 0) throw new UnreadableError(name, 'expected one JSON file');
    return parseJson(name, [...textOf(part, encodingOf(part))]);
  });
}
