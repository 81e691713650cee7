// A table whose columns are fields.
import { columnarOf, type TableContext, typeGuard } from '../columns/plan.ts';
import { FIELDS, fieldsOf, squeezed, typeNamed } from '../fields.ts';
import { readSubmission, readType } from '../read-submission.ts';
import type { TableHead, TableRow } from '../tables/table.ts';
import { BadValue, quoted } from '../unreadable.ts';
import { textOf, valueOfCell } from '../values/cell.ts';
import { columnsOf, inferType, likeliestTypes, missingOf } from './columns.ts';
import { type LayoutOptions, type Meaning, perType } from './layout.ts';
import { spareGuards } from './spare-columns.ts';

/** The column that gives each row's type, or -1. In a master of securities, `Type` is their class. */
export function typeColumnOf({ header, below }: TableHead): number {
  const keys = header.map(squeezed);
  const column = keys.indexOf('type');
  if (column < 0 || below.some(({ cells }) => typeNamed(textOf(cells[column])))) return column;
  return likeliestTypes(keys).at(0)?.type === 'Security' ? -1 : column;
}

function checkHeader(header: readonly string[], used: ReadonlySet<number>, type: string | undefined): void {
  const keys = header.map(squeezed);
  const twice = keys.findIndex((key, column) => used.has(keys.indexOf(key)) && keys.indexOf(key) < column);
  if (twice >= 0)
    throw new BadValue(`the column ${quoted(header[twice])} repeats ${quoted(header[keys.indexOf(keys[twice])])}`);
  const [missing] = type === undefined ? [] : missingOf(type, columnsOf(type, keys));
  if (missing) throw new BadValue(`the header has no such column, which a ${type} needs`, missing);
}

export function submissionLayout(head: TableHead, { as }: LayoutOptions, context: TableContext): Meaning<TableRow> {
  const { header } = head;
  const ofTypes = typeColumnOf(head);
  const keys = header.map((name, column) => (column === ofTypes ? '' : squeezed(name)));
  const typeColumn = as === undefined ? ofTypes : -1;
  const type = typeColumn >= 0 ? undefined : (as ?? inferType(keys));
  const columnsFor = perType((each) => columnsOf(each, keys));
  const placed = (types: Iterable<string>) =>
    [...types].flatMap((each) => fieldsOf(each).map((field) => ({ field, column: columnsFor(each)?.get(field.name) })));
  const possible = placed(type ? [type] : FIELDS.keys());
  const columnsWhere = (wanted: (kind: string) => boolean): number[] =>
    possible.flatMap(({ field, column }) => (column !== undefined && wanted(field.kind) ? column : []));
  checkHeader(header, new Set([typeColumn, ...columnsWhere(() => true)]), type);

  const columnarFor = perType((each) =>
    columnarOf(each, context, {
      guards: [...(type ? [] : [typeGuard(typeColumn, each)]), ...spareGuards(header)],
      columnOf: (field) => columnsFor(each)?.get(field) ?? -1,
      given: valueOfCell,
    }),
  );
  let columnar = columnarFor(type ?? typeNamed(textOf(head.below.at(0)?.cells[typeColumn])) ?? 'Trade');
  const seen = new Set(type ? [type] : []);

  function readRowType(cells: TableRow['cells']): string {
    const cell = textOf(cells[typeColumn]);
    if (typeNamed(cell) || cell === '' || seen.size > 0) return readType(cell || undefined);
    const remedy = 'if the column means something else, pass --as <type>';
    throw new BadValue(`${quoted(cell)} is no type of submission; ${remedy}`, 'type');
  }

  return {
    type,
    naming: columnsWhere((kind) => kind !== 'integer' && kind !== 'decimal'),
    exact: columnsWhere((kind) => kind !== 'text'),
    columnar: () => columnar,
    noteColumnar: (_, each) => seen.add(each),
    read({ line, cells }) {
      const rowType = type ?? readRowType(cells);
      const given: Record<string, unknown> = {};
      for (const field of fieldsOf(rowType))
        given[field.name] = valueOfCell(field, cells[columnsFor(rowType)?.get(field.name) ?? -1]);
      seen.add(rowType);
      columnar = columnarFor(rowType) ?? columnar;
      return [readSubmission(rowType, given, { line, ...context })];
    },
    used: () => [typeColumn, ...placed(seen).flatMap(({ column }) => column ?? [])],
    unfilled: () => placed(seen).flatMap(({ field, column }) => (column === undefined ? field.name : [])),
    end: () => [],
  };
}
