// A batch as one line of JSON a row, spelled straight from its cells. Making an object of each first takes three times as long.
import { formatCents, formatMicros } from '../../events/amounts.ts';
import type { Cell, Row } from '../../events/codec/rows.ts';
import { publishedName, type RecordedEvent } from '../../events/published.ts';
import { rowTypeOf } from '../../events/vocabulary.ts';

const LINES_AT_ONCE = 512;

/** Cells repeat from row to row, so each column remembers its last. */
function spellerOf(column: string): (cell: Cell) => string {
  const key = `,${JSON.stringify(publishedName(column))}:`;
  const format = column.endsWith('Cents') ? formatCents : column.endsWith('Micros') ? formatMicros : undefined;
  let [last, spelled]: [Cell, string] = [undefined, ''];
  return (cell) => {
    if (cell === last) return spelled;
    last = cell;
    if (cell === undefined) spelled = '';
    else if (typeof cell === 'string') spelled = key + JSON.stringify(cell);
    else spelled = format && typeof cell === 'number' ? `${key}"${format(cell)}"` : key + cell;
    return spelled;
  };
}

/** The same text as `JSON.stringify` gives for each unfolded event, some hundred lines at a time. */
export function* rowLinesOf(
  { position, event, origin }: RecordedEvent,
  rows: Iterable<Row>,
  columns: readonly string[],
): Generator<string> {
  const fields = JSON.stringify({ ...event, type: undefined, rows: undefined }).slice(1, -1);
  const [start, middle] = [`{"position":${position},"row":`, `,"type":"${rowTypeOf(event.type)}","data":{${fields}`];
  const end = origin ? `},"origin":${JSON.stringify(origin)}}` : '}}';
  const spellers = columns.map(spellerOf);
  let [text, place] = ['', 0];
  for (const row of rows) {
    let cells = '';
    for (let column = 0; column < columns.length; column++) {
      const spelled = spellers[column](row[columns[column]]);
      cells += cells === '' && fields === '' ? spelled.slice(1) : spelled;
    }
    text += `${text && '\n'}${start}${place}${middle}${cells}${end}`;
    if (++place % LINES_AT_ONCE > 0) continue;
    yield text;
    text = '';
  }
  if (text !== '') yield text;
}
