import { formatCents, formatMicros } from '../../../events/amounts.ts';
import { textAt } from '../../../events/codec/columns.ts';
import { type Submission, submissionSchema } from '../../../events/vocabulary.ts';
import type { SourceFile } from '../source.ts';
import { type Cells, PARSED } from '../tokenizer/protocol.ts';

export interface ValueColumn extends Cells {
  readonly field: string;
  /** By code, as the field's schema gives them. The same array serves many blocks. */
  readonly values: readonly unknown[];
  readonly decimals: number;
}

/** Checked submissions of one type, with a column for each field: the rows `from` up to `to` of a block. */
export interface Rows {
  readonly type: string;
  readonly columns: readonly ValueColumn[];
  readonly firstLine: number;
  readonly lines: Int32Array;
  readonly from: number;
  readonly to: number;
}

/** Where read submissions go. */
export interface Sink {
  add(submission: Submission, line: number): void;
  /** Without this, it gets them one by one. */
  addRows?(rows: Rows): void;
  /** Told before the rows of each file, and of each part or sheet of it. */
  beginFile?(file: SourceFile): void;
  beginPart?(name: string): void;
  /** Told of a trade that was left out because its status cancels it. */
  addCancelled?(trade: { tradeId: string; tradeDate: string }, line: number): void;
}

export function valueInColumn({ codes, values, ids, numbers, decimals }: ValueColumn, row: number): unknown {
  const code = typeof codes === 'number' ? codes : codes[row];
  if (code !== PARSED) return values[code];
  if (!numbers) return ids && textAt(ids, row);
  return decimals === 0 ? numbers[row] : decimals === 2 ? formatCents(numbers[row]) : formatMicros(numbers[row]);
}

export function addRows(sink: Sink, rows: Rows): void {
  if (sink.addRows) {
    sink.addRows(rows);
    return;
  }
  const { type, columns, firstLine, lines, from, to } = rows;
  for (let row = from; row < to; row++) {
    const values = Object.fromEntries(columns.map((column) => [column.field, valueInColumn(column, row)]));
    sink.add(submissionSchema.parse({ type, ...values }), firstLine + lines[row]);
  }
}
