import type { Tuning } from '../../threads/tuning.ts';
import type { FilePart } from '../containers/archives.ts';
import { NotUtf8 } from '../containers/encoding.ts';
import { LIMITS } from '../limits.ts';
import type { Block } from '../tables/table.ts';
import { CHANGED, UnreadableError } from '../unreadable.ts';
import { type TokenizedChunk, TokenizerPool } from './pool.ts';
import type { Dialect, TablePlan } from './protocol.ts';

export interface TextFormat<Row> {
  readonly dialect: Dialect;
  /** Where the first row may start. */
  readonly start: number;
  readonly firstLine: number;
  /** Reads the record that the bytes start with, or throws what is wrong with it. */
  rowOf(bytes: Buffer, line: number): Row;
}

function blockOf<Row>(
  { file }: FilePart,
  { rowOf }: TextFormat<Row>,
  answer: TokenizedChunk,
  firstLine: number,
): Block<Row> {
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

/** The rows of a text, in order. A chunk is done again if it started inside a record, or was planned for another type. */
export async function* blocksOfText<Row>(
  part: FilePart,
  format: TextFormat<Row>,
  planNow: () => TablePlan | undefined,
  tuning: Tuning,
): AsyncGenerator<Block<Row>> {
  const { name, file } = part;
  const pool = new TokenizerPool(file, format.dialect, format.start, planNow, tuning);
  let { start, firstLine: line } = format;
  for await (const ready of pool.answers()) {
    const { end } = ready;
    for (let isFull = true; isFull; ) {
      const plan = planNow();
      const answer =
        ready.start === start && ready.plan === plan
          ? ready
          : pool.tokenizeHere({ start, end, plan, output: ready.output });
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
