import type { Field } from '../fields.ts';
import { BadValue, quoted } from '../unreadable.ts';

/** A cell that is an error if it is used. If it has text, that will do for a field of free text, or of the kinds named. */
export interface Flaw {
  readonly flaw: string;
  readonly text?: string;
  readonly fits?: readonly Field['kind'][];
}

export type Cell = string | number | boolean | Flaw | undefined;

export const textOf = (cell: Cell): string => String((typeof cell === 'object' ? cell.text : cell) ?? '');

/** `="0101"` is how a spreadsheet is made to keep leading zeros. */
export const tidy = (text: string): string | undefined => text.trim().replace(/^="(.*)"$/, '$1') || undefined;

/** How R, SQL, pandas and Bloomberg write that there is no value. */
const MISSING = /^(n\/?a|n\.a\.|null|nan|nat|none|<na>|\(null\)|\\N|#N\/A N\/A|#N\/A Field Not Applicable)$/i;
const SPREADSHEET_ERROR = /^(#N\/A|#(REF|VALUE|DIV\/0|NUM|NULL|SPILL|CALC)!$|#NAME\?$|#{3,}$)/;

export const marksMissing = (text: string): boolean => MISSING.test(text);

/** NA and NAN are symbols, and `none` may be a choice. */
function isOwnValue(field: Field, text: string): boolean {
  if (field.kind === 'choice') return field.choices.includes(text.toLowerCase());
  return field.name === 'symbol' && /^NA[NT]?$/.test(text);
}

/** What a table's cell gives its field: unlike JSON, a table has no null, and shows a spreadsheet's errors. */
export function valueOfCell(field: Field, cell: Cell): Cell {
  if (typeof cell === 'object') {
    if ((field.kind === 'text' || cell.fits?.includes(field.kind)) && cell.text !== undefined) return cell.text;
    throw new BadValue(cell.flaw, field.name);
  }
  if (typeof cell === 'boolean' && field.kind !== 'flag') return String(cell).toUpperCase();
  if (typeof cell !== 'string') return cell;
  if (!field.required && marksMissing(cell) && !isOwnValue(field, cell)) return undefined;
  if (SPREADSHEET_ERROR.test(cell))
    throw new BadValue(`${quoted(cell)} is a spreadsheet's error, not a value`, field.name);
  return cell;
}
