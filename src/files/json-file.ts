import { jsonRecords } from './json-records.ts';
import { type FileInput, withSource } from './source.ts';
import { encodingOf, textOf } from './text.ts';
import { UnreadableError } from './unreadable.ts';

/** A small JSON file, such as a scenario: one object, or an array of them. The usual encodings and limits apply. */
export function readJsonFile(input: FileInput): Promise<unknown> {
  return withSource(input, async ({ name, parts: [part, ...others] }) => {
    if (!part || part.isWorkbook || others.length > 0) throw new UnreadableError(name, 'expected one JSON file');
    const encoding = encodingOf(part);
    const values = Array.from(jsonRecords(name, textOf(part, encoding)), ({ value }) => value);
    const [start = ''] = textOf(part, encoding);
    if (start.trimStart().startsWith('[')) return values;
    if (values.length === 1) return values[0];
    throw new UnreadableError(name, `expected one JSON object, but found ${values.length}`);
  });
}
