import type { Submission } from '../../../events/vocabulary.ts';
import { type Context, columnarOf, typeGuard } from '../columns/plan.ts';
import type { Part } from '../containers/archives.ts';
import { startOfText } from '../containers/encoding.ts';
import { blocksOfText } from '../cutting/blocks.ts';
import { JsonObjects } from '../cutting/json-object.ts';
import { fieldsOf } from '../fields.ts';
import { readJsonSubmission } from '../read-submission.ts';
import type { Blocks } from '../tables/table.ts';
import { atLine, BadValue } from '../unreadable.ts';
import { type Layout, type LayoutOptions, perType } from './layout.ts';

interface JsonRow {
  readonly line: number;
  readonly value: unknown;
}

export const isJson = ({ kind, file }: Part): boolean =>
  kind === 'text' && /^\s*(\{|\[\s*[{[\]])/.test(file.read(0, 4096).toString());

/** Objects of any types. They are cut for the bulk type that came last. */
export function jsonLayout(
  part: Part,
  options: LayoutOptions,
  context: Context,
): { layout: Layout<JsonRow>; blocks: Blocks<JsonRow> } {
  const objects = new JsonObjects(part.name);
  const columnarFor = perType((type) => {
    const keys = ['type', ...fieldsOf(type).map(({ name }) => name)];
    return columnarOf(type, context, {
      keys,
      guards: [typeGuard(0, type, options.as)],
      columnOf: (field) => keys.indexOf(field),
      given({ name }, cell) {
        if (typeof cell === 'object') throw new BadValue(cell.flaw);
        return cell ?? (type === 'ClosingPrice' && name === 'cusip' ? options.cusip : undefined);
      },
    });
  });
  let columnar = columnarFor(options.as ?? 'Trade');
  let lastLine = 1;

  function read({ line, value }: JsonRow): Submission[] {
    lastLine = line;
    if (value === undefined) return [];
    const submission = atLine(part.name, line, () => readJsonSubmission(value, { line, ...context }, options));
    columnar = columnarFor(submission.type) ?? columnar;
    return [submission];
  }

  const rowOf = (bytes: Buffer, line: number): JsonRow => ({ line, value: objects.first(bytes, line).value });
  return {
    blocks: (planNow) =>
      blocksOfText(part, { dialect: 'json', start: startOfText(part.file), firstLine: 1, rowOf }, planNow),
    layout: {
      columnar: () => columnar,
      read,
      took(line) {
        lastLine = line;
      },
      end() {
        objects.end(lastLine);
        return [];
      },
    },
  };
}
