// Tables for people to read. They fit the terminal, or 120 columns.
import stringWidth from 'fast-string-width';
import { isNumeric, shown } from '../reports/cells.ts';
import type { Column, ReportRow } from '../reports/report.ts';

/** The library would count the parts of a decomposed letter, and characters that only format others. */
const widthOf = (text: string): number =>
  /^[ -~]*$/.test(text) ? text.length : stringWidth(text.normalize().replace(/(?!\u200d)\p{Cf}/gu, ''));

const SEAL_DIGITS = 12;
/** Where there is no terminal to say how wide a table may be. */
export const WIDTH = 120;
const GAP = '  ';
const LEAST_WRAPPED = 32;

/** On a terminal that is too narrow, columns with nothing in them give way, from the right. */
function fitted(columns: readonly Column[], rows: Iterable<ReportRow>) {
  const all = Array.from(rows, (row) =>
    columns.map((column) => shown(column, row[column.name]).slice(0, column.name === 'seal' ? SEAL_DIGITS : undefined)),
  );
  const widths = columns.map(({ name }, index) =>
    all.reduce((most, row) => Math.max(most, widthOf(row[index])), name.length),
  );
  const leftOut = new Set<number>();
  let over = process.stdout.isTTY ? spanOf(widths) - process.stdout.columns : 0;
  for (let index = columns.length - 1; index > 0 && over > 0 && all.length > 0; index--) {
    if (!all.every((row) => row[index] === '' || row[index] === '0.00')) continue;
    leftOut.add(index);
    over -= widths[index] + 2;
  }
  const kept = <T>(each: readonly T[]): readonly T[] =>
    leftOut.size === 0 ? each : each.filter((_, index) => !leftOut.has(index));
  return {
    columns: kept(columns),
    widths: kept(widths),
    cells: all.map(kept),
    empty: columns.filter((_, index) => leftOut.has(index)),
  };
}

/** Text in lines of at most a width. A word that is longer is cut. */
export function wrapped(text: string, width: number): string[] {
  const lines = [''];
  for (const word of widthOf(text) <= width ? [text] : text.split(' ')) {
    for (const piece of widthOf(word) <= width
      ? [word]
      : (word.match(new RegExp(`.{1,${/^[ -~]*$/.test(word) ? width : width >> 1}}`, 'gu')) ?? [])) {
      const last = lines[lines.length - 1];
      if (last === '' || widthOf(last) + 1 + widthOf(piece) <= width)
        lines[lines.length - 1] = last === '' ? piece : `${last} ${piece}`;
      else lines.push(piece);
    }
  }
  return lines;
}

const spanOf = (widths: readonly number[]): number =>
  widths.reduce((total, width) => total + width + GAP.length, -GAP.length);

/** Narrows the longest texts, which then take several lines, until the columns fit or those are as narrow as they may be. */
function narrowed(columns: readonly Column[], widths: readonly number[], room: number): number[] {
  const result = [...widths];
  for (let over = spanOf(widths) - room; over > 0; over--) {
    const widest = result.reduce(
      (most, width, index) => (!isNumeric(columns[index]) && width > (result[most] ?? LEAST_WRAPPED) ? index : most),
      -1,
    );
    if (widest < 0) break;
    result[widest]--;
  }
  return result;
}

/** A table that is still too wide is folded into several, each of which starts with the columns that name a row. */
function bandsOf(columns: readonly Column[], widths: readonly number[], room: number): number[][] {
  const least = narrowed(columns, widths, 0);
  const fits = (band: readonly number[], most = room): boolean => spanOf(band.map((index) => least[index])) <= most;
  const all = [...columns.keys()];
  const keys = all.filter(
    (index) =>
      index === 0 ||
      (fits(all.slice(0, index + 1), room / 4) && columns.slice(1, index + 1).every((each) => !isNumeric(each))),
  );
  const bands = [[...keys]];
  for (const index of all.slice(keys.length)) {
    const band = bands[bands.length - 1];
    if (band.length === keys.length || fits([...band, index])) band.push(index);
    else bands.push([...keys, index]);
  }
  return bands;
}

export function* tableLines(asked: readonly Column[], rows: Iterable<ReportRow>): Generator<string> {
  const { columns, widths, cells, empty } = fitted(asked, rows);
  const room = process.stdout.isTTY && process.stdout.columns > 0 ? process.stdout.columns : WIDTH;
  for (const [number, band] of bandsOf(columns, widths, room).entries()) {
    const own = narrowed(
      band.map((index) => columns[index]),
      band.map((index) => widths[index]),
      room,
    );
    function* linesOf(row: readonly string[]): Generator<string> {
      const parts = band.map((index, place) =>
        own[place] < widths[index] ? wrapped(row[index], own[place]) : [row[index]],
      );
      for (let line = 0; parts.some((each) => line < each.length); line++) {
        const padded = parts.map(({ [line]: text = '' }, place) => {
          const padding = ' '.repeat(Math.max(0, own[place] - widthOf(text)));
          return isNumeric(columns[band[place]]) ? padding + text : text + padding;
        });
        yield padded.join(GAP).trimEnd();
      }
    }
    if (number > 0) yield '';
    yield* linesOf(columns.map(({ name }) => name));
    yield own.map((width) => '-'.repeat(width)).join(GAP);
    for (const row of cells) yield* linesOf(row);
  }
  if (cells.length === 0) yield '(no rows)';
  if (empty.length > 0) yield `Zero or blank throughout: ${empty.map(({ name }) => name).join(', ')}.`;
}
