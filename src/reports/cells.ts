// Cells as people and spreadsheets are shown them. Users' text stays text.
import type { Column, ReportCell } from './report.ts';

/** Control and direction-changing characters in users' text are spelled out, so that they cannot drive a terminal. */
export const printable = (text: string): string =>
  text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** JSON already escapes most of them, and means the same with the rest escaped. */
export const safeJson = (value: unknown, indent?: number): string =>
  JSON.stringify(value, undefined, indent).replace(/[\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g, printable);

/** Puts commas in a whole number or a decimal string, the same in every locale. */
export const grouped = (value: number | string): string =>
  String(value).replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));

export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${grouped(count)} ${count === 1 ? noun : plural}`;

export const isNumeric = ({ kind }: Column): boolean => kind !== 'text' && kind !== 'flag';

/** Positions and draws are names, not quantities. */
const UNGROUPED = new Set(['position', 'row', 'draw', 'earnedBy', 'exemptedBy', 'offeredAt']);

export function shown(column: Column, cell: ReportCell | undefined): string {
  if (cell === null || cell === undefined) return '';
  if (typeof cell === 'boolean') return cell ? 'yes' : 'no';
  return isNumeric(column) && !UNGROUPED.has(column.name) ? grouped(cell) : printable(String(cell));
}

/** An apostrophe keeps a spreadsheet from running text as a formula. Numbers, negative ones too, need none. */
export function csvCell(column: Column, cell: ReportCell | undefined): string {
  const text = String(cell ?? '');
  if (isNumeric(column)) return text;
  return /^\s*[=+\-@＝＋－＠]/.test(text) ? `'${printable(text)}` : printable(text);
}
