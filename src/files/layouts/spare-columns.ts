// Columns past the last that has a name. They mostly come of a last delimiter, but whatever they do hold is not read.
import { type ColumnReader, guard } from '../columns/plan.ts';

export const namedWidth = (header: readonly string[]): number => header.findLastIndex((name) => name !== '') + 1;

export const spareGuards = (header: readonly string[]): ColumnReader[] =>
  header.flatMap((_, column) => (column < namedWidth(header) ? [] : guard(column, (cell) => cell === undefined)));
