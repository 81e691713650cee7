import type { Part } from '../containers/archives.ts';
import { NotUtf8 } from '../containers/encoding.ts';
import { LIMITS } from '../limits.ts';
import type { Block } from '../tables/table.ts';
import { CHANGED, UnreadableError } from '../unreadable.ts';
import { type Answer, Crew } from './crew.ts';
import type { Dialect, Plan } from './cut.ts';

export interface TextFormat<Row> {
  readonly dialect: Dialect;
  /** Where the first row may start. */
  readonly start: number;
  readonly firstLine: number;
  /** Reads the record that the bytes start with, or throws what is wrong with it. */
  rowOf(bytes: Buffer, line: number): Row;
}

function blockOf<Row>({ file }: Part, { rowOf }: TextFormat<Row>, answer: Answer, firstLine: number): Block<Row> {
  const { start, bytes, rows, offsets, lines, plan, columns } = answer;
  let text: Buffer | undefined;
  return {
    ...{ rows, plan, columns, firstLine, lines },
    progress: (start + bytes) / file.size,
    rowAt(row) {
      text ??= file.read(start, bytes);
      return rowOf(text.subarray(offsets[row], offsets[row + 1] ?? bytes), firstLine + lines[row]);
    },
  };
}

/** The rows of a text, in order. A stretch that started inside a record, or was cut for another type, is cut again. */
export async function* blocksOfText<Row>(
  part: Part,
  format: TextFormat<Row>,
  planNow: () => Plan | undefined,
): AsyncGenerator<Block<Row>> {
  const { name, file } = part;
  const crew = new Crew(file, format.dialect, format.start, planNow);
  let { start, firstLine: line } = format;
  for await (const ready of crew.answers()) {
    const { end } = ready;
    for (let isFull = true; isFull; ) {
      const plan = planNow();
      const answer =
        ready.start === start && ready.plan === plan ? ready : crew.cutHere({ start, end, plan, tray: ready.tray });
      if (!answer.isUtf8) throw new NotUtf8();
      if (answer.rows > 0) yield blockOf(part, format, answer, line);
      start += answer.bytes;
      line += answer.lineEnds;
      isFull = answer.isFull && answer.rows > 0;
    }
    if (end - start > (end === file.size ? 0 : LIMITS.recordBytes)) {
      format.rowOf(file.read(start, end - start), line);
      throw new UnreadableError(name, CHANGED, line);
    }
  }
}
