import type { FilePart } from './containers/archives.ts';
import { startOfText } from './containers/encoding.ts';
import { type FileInput, withSource } from './source.ts';
import { isBetweenObjects, JsonObjects } from './tokenizer/json-object.ts';
import { lineEndsIn } from './tokenizer/line-ends.ts';
import { UnreadableError } from './unreadable.ts';

const BETWEEN = { value: undefined, length: 1 };

/** One object, or an array of them, within the limits on size and nesting. */
export function parseJson(name: string, text: readonly string[]): unknown {
  const bytes = Buffer.from(text.join(''));
  const objects = new JsonObjects(name);
  const values: unknown[] = [];
  let line = 1;
  for (let at = 0, start = 0; at < bytes.length; start = at) {
    const { value, length } = isBetweenObjects(bytes[at]) ? BETWEEN : objects.first(bytes.subarray(at), line);
    if (value !== undefined) values.push(value);
    at += length;
    line += lineEndsIn(bytes, start, at);
  }
  objects.end(line);
  if (text.at(0)?.trimStart().startsWith('[')) return values;
  if (values.length === 1) return values[0];
  throw new UnreadableError(name, `expected one JSON object or an array, but found ${values.length} objects`);
}

/** A small JSON file, such as a scenario. The usual encodings and limits apply, and `warn` hears of a guessed one. */
export function readJsonFile(input: FileInput, warn?: (warning: string) => void): Promise<unknown> {
  return withSource(input, async ({ name, isFolder, files }) => {
    const parts: FilePart[] = [];
    for await (const file of isFolder ? [] : files()) parts.push(...file.parts);
    const [part, ...others] = parts;
    if (part?.kind !== 'text' || others.length > 0) throw new UnreadableError(name, 'expected one JSON file');
    if (part.note) warn?.(`${name}: ${part.note}.`);
    return parseJson(name, [part.file.read(startOfText(part.file), part.file.size).toString()]);
  });
}
