import type { Submission } from '../../../events/vocabulary.ts';
import { columnarOf, type TableContext, typeGuard } from '../columns/plan.ts';
import type { FilePart } from '../containers/archives.ts';
import { startOfText } from '../containers/encoding.ts';
import { fieldsOf, headerKey, squeezed } from '../fields.ts';
import { readJsonSubmission } from '../read-submission.ts';
import type { Partition } from '../tables/partitions.ts';
import type { Block, Blocks } from '../tables/table.ts';
import { isBetweenObjects, JsonObjects } from '../tokenizer/json-object.ts';
import { lineEndsIn } from '../tokenizer/line-ends.ts';
import { atLine, BadValue, quoted } from '../unreadable.ts';
import { type Layout, type LayoutOptions, perType } from './layout.ts';

interface JsonRow {
  readonly line: number;
  readonly value: unknown;
}

export const isJson = ({ kind, file }: FilePart): boolean =>
  kind === 'text' && /^\s*(\{|\[\s*[{[\]])/.test(file.read(0, 4096).toString());

/** A few submissions are read sooner than the tokenizer loads. */
const TOKENIZED_FROM_BYTES = 2 ** 12;

function* objectByObject(text: Buffer, objects: JsonObjects): Generator<Block<JsonRow>> {
  for (let [at, line] = [0, 1], length = 1; at < text.length; line += lineEndsIn(text, at, at + length), at += length) {
    length = 1;
    if (isBetweenObjects(text[at])) continue;
    const first = objects.first(text.subarray(at), line);
    const row = { line, value: first.value };
    yield {
      rows: 1,
      plan: undefined,
      columns: [],
      firstLine: line,
      lines: Int32Array.of(0),
      progress: 1,
      rowAt: () => row,
    };
    length = first.length;
  }
}

/** Objects of any types. They are tokenized for the bulk type that came last. */
export function jsonLayout(
  part: FilePart,
  options: LayoutOptions & { readonly partition: Partition },
  context: TableContext,
): { layout: Layout<JsonRow>; blocks: Blocks<JsonRow> } {
  const objects = new JsonObjects(part.name);
  const ofFolders = new Map([...options.partition].map(([name, value]) => [headerKey(name), value]));
  const taken = new Set<string>();
  function defaultOf(type: string, field: string): string | undefined {
    taken.add(squeezed(field));
    if (type === 'OpeningPosition' && field === 'date' && options.date) return options.date;
    return ofFolders.get(squeezed(field)) ?? (type === 'ClosingPrice' && field === 'cusip' ? options.cusip : undefined);
  }
  const columnarFor = perType((type) => {
    const keys = ['type', ...fieldsOf(type).map(({ name }) => name)];
    return columnarOf(type, context, {
      keys,
      guards: [typeGuard(0, type, options.as)],
      columnOf: (field) => keys.indexOf(field),
      given({ name }, cell) {
        if (typeof cell === 'object') throw new BadValue(cell.flaw);
        return cell ?? defaultOf(type, name);
      },
    });
  });
  let columnar = columnarFor(options.as ?? 'Trade');
  let lastLine = 1;

  function read({ line, value }: JsonRow): Submission[] {
    lastLine = line;
    if (value === undefined) return [];
    const submission = atLine(part.name, line, () =>
      readJsonSubmission(value, { line, ...context }, { as: options.as ?? options.partition.get('type'), defaultOf }),
    );
    columnar = columnarFor(submission.type) ?? columnar;
    return [submission];
  }

  const rowOf = (bytes: Buffer, line: number): JsonRow => ({ line, value: objects.first(bytes, line).value });
  return {
    async *blocks(planNow, tuning) {
      const start = startOfText(part.file);
      if (part.file.size < Math.min(TOKENIZED_FROM_BYTES, tuning.chunkBytes))
        return yield* objectByObject(part.file.read(start, part.file.size), objects);
      const { blocksOfText } = await import('../tokenizer/blocks.ts');
      yield* blocksOfText(part, { dialect: 'json', start, firstLine: 1, rowOf }, planNow, tuning);
    },
    layout: {
      columnar: () => columnar,
      read,
      noteColumnar(line) {
        lastLine = line;
      },
      end() {
        objects.end(lastLine);
        const ignored = [...options.partition.keys()].filter((name) => name !== 'type' && !taken.has(headerKey(name)));
        return ignored.length > 0 ? [`ignored the columns ${ignored.map(quoted).join(', ')}`] : [];
      },
    },
  };
}
