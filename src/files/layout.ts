// What a table's columns mean.
import type { Submission } from '../../events/vocabulary.ts';
import type { Conventions } from './conventions.ts';
import { FIELDS, type Field, headerKey } from './fields.ts';
import { priceHistoryLayout, type SymbolLookup } from './price-history.ts';
import { readSubmission, readType } from './read-submission.ts';
import type { Table, TableRow } from './tables.ts';
import { BadValue, quoted } from './unreadable.ts';

export interface Layout {
  /** The one type of all its rows, unless a column gives each row's. */
  readonly type: string | undefined;
  read(row: TableRow, conventions: Conventions): Submission[];
  /** What the user should be told about how the table was read. */
  notes(): string[];
}

export interface LayoutOptions {
  readonly as?: string;
  readonly cusip?: string;
  readonly cusipsOf: SymbolLookup;
}

const keyOf = ({ name }: Field): string => name.toLowerCase();
const fieldsOf = (type: string): readonly Field[] => FIELDS.get(type) ?? [];

/** With these columns a common type could be mistaken for a rare one, so the rare one has to be named. */
const NEVER_INFERRED = [
  'ReorganizationElection',
  'ExchangeClosure',
  'CloseDay',
  'RulebookEdition',
  'RecapsDay',
  'PairOffSuspension',
];
const ONLY_WHEN_NAMED = ['IndexReceiptDesignation', 'OpenDay'];

/** The type that explains the most columns, if it has all that it needs and no other does as well. */
function inferType(keys: readonly string[]): string {
  const scored = [...FIELDS]
    .filter(([type]) => !NEVER_INFERRED.includes(type))
    .map(([type, fields]) => ({
      type,
      explained: fields.filter((field) => keys.includes(keyOf(field))).length,
      missing: fields.filter((field) => field.required && !keys.includes(keyOf(field))).length,
    }))
    .sort((a, b) => b.explained - a.explained || a.missing - b.missing);
  const best = scored.filter(
    ({ explained, missing }) => explained === scored[0].explained && missing === scored[0].missing,
  );
  if (best.length === 1 && !ONLY_WHEN_NAMED.includes(best[0].type)) return best[0].type;
  const guesses = best.slice(0, 4).map(({ type }) => type);
  throw new BadValue(`the header does not tell the type (it could be ${guesses.join(' or ')}); pass --as <type>`);
}

function checkHeader(keys: readonly string[], type: string | undefined, header: readonly string[]): void {
  const known = (type ? fieldsOf(type) : [...FIELDS.values()].flat()).map(keyOf);
  const twice = keys.findIndex((key, index) => known.includes(key) && keys.indexOf(key) < index);
  if (twice >= 0)
    throw new BadValue(`the column ${quoted(header[twice])} repeats ${quoted(header[keys.indexOf(keys[twice])])}`);
  const missing = fieldsOf(type ?? '').find((field) => field.required && !keys.includes(keyOf(field)));
  if (missing) throw new BadValue(`the header has no such column, which a ${type} needs`, missing.name);
}

/** An ISIN column beside a CUSIP column is just an extra column. */
function keysOf(header: readonly string[]): string[] {
  const plain = header.map((name) => name.toLowerCase().replace(/[^a-z0-9]/g, ''));
  return header.map((name, index) =>
    headerKey(name) !== plain[index] && plain.includes(headerKey(name)) ? '' : headerKey(name),
  );
}

function readHeader(header: readonly string[], as: string | undefined) {
  const keys = keysOf(header);
  const typeColumn = as === undefined ? keys.indexOf('type') : -1;
  const type = typeColumn >= 0 ? undefined : (as ?? inferType(keys));
  checkHeader(keys, type, header);
  return { keys, type, typeColumn };
}

/** The one type that a header gives its rows, if it is in order and gives one. */
export function typeOfHeader(header: readonly string[], as: string | undefined): { type?: string; keys: string[] } {
  try {
    return readHeader(header, as);
  } catch (error) {
    if (error instanceof BadValue) return { keys: [] };
    throw error;
  }
}

function submissionLayout({ header, delimiter }: Table, options: LayoutOptions): Layout {
  const { keys, type, typeColumn } = readHeader(header, options.as);
  const known = (type ? fieldsOf(type) : [...FIELDS.values()].flat()).map(keyOf);
  const ignored = header.filter((name, index) => name !== '' && index !== typeColumn && !known.includes(keys[index]));
  const columnsByType = new Map(
    [...FIELDS].map(([each, fields]) => [
      each,
      fields
        .map((field) => ({ name: field.name, column: keys.indexOf(keyOf(field)) }))
        .filter(({ column }) => column >= 0),
    ]),
  );
  return {
    type,
    read({ line, cells }, conventions) {
      const rowType = type ?? readType(cells[typeColumn]);
      const given: Record<string, unknown> = {};
      for (const { name, column } of columnsByType.get(rowType) ?? []) given[name] = cells[column];
      return [readSubmission(rowType, given, { conventions, delimiter, line })];
    },
    notes: () => (ignored.length === 0 ? [] : [`ignored the columns ${ignored.map(quoted).join(', ')}`]),
  };
}

export async function layoutOf(table: Table, options: LayoutOptions): Promise<Layout> {
  if (table.header.some((name) => headerKey(name) === 'quantityfails')) {
    throw new BadValue("this is one of the SEC's fails files, which holds no submissions; use novate simulate --fails");
  }
  return (await priceHistoryLayout(table, options)) ?? submissionLayout(table, options);
}
