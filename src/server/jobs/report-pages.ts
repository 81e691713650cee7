// Reports sorted, searched and paged on the server. The last few are kept, so that turning a page costs only the page.
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { compareText } from '../../../events/dates.ts';
import { InputError } from '../../errors.ts';
import { discreet } from '../../feed/member-view.ts';
import type { Novate } from '../../novate.ts';
import { csvLines } from '../../reports/csv.ts';
import type { ReportRow } from '../../reports/report.ts';
import type { ReportName, ReportOptions, ReportResult } from '../../reports/reports.ts';

export interface ReportRequest {
  readonly name: ReportName;
  readonly options: ReportOptions;
  /** A column, with a minus sign for descending. */
  readonly sort?: string;
  readonly search?: string;
  readonly offset: number;
  readonly limit: number;
  /** The only columns that the caller may see. */
  readonly columns?: readonly string[];
  readonly isForMember?: boolean;
}

export interface ReportPage extends ReportResult {
  readonly total: number;
  readonly offset: number;
}

const KEPT_ROWS = 3_000_000;
const KEPT_REPORTS = 24;
const kept = new Map<string, ReportResult>();

async function remembered(key: string, make: () => Promise<ReportResult>): Promise<ReportResult> {
  const report = kept.get(key) ?? (await make());
  kept.delete(key);
  let rows = report.rows.length;
  for (const [index, [older, { rows: theirs }]] of [...kept].reverse().entries()) {
    rows += theirs.length;
    if (rows > 2 * KEPT_ROWS || index >= KEPT_REPORTS) kept.delete(older);
  }
  kept.set(key, report);
  return report;
}

function withColumns(report: ReportResult, names: readonly string[] | undefined): ReportResult {
  if (!names) return report;
  const rows = report.rows.map((row) => Object.fromEntries(names.map((name) => [name, row[name]])));
  return { ...report, columns: report.columns.filter(({ name }) => names.includes(name)), rows };
}

function sorted({ rows, columns }: ReportResult, sort: string): ReportRow[] {
  const name = sort.replace(/^-/, '');
  const column = columns.find((each) => each.name === name);
  if (!column) throw new InputError(`the report has no column ${JSON.stringify(name)} to sort by`);
  const direction = sort === name ? 1 : -1;
  if (column.kind === 'text')
    return rows.toSorted((a, b) => direction * compareText(String(a[name] ?? ''), String(b[name] ?? '')));
  const keys = Float64Array.from(rows, (row) =>
    row[name] === null ? Number.MAX_VALUE : direction * Number(row[name]),
  );
  return Array.from(rows.keys())
    .sort((a, b) => keys[a] - keys[b])
    .map((index) => rows[index]);
}

/** Rows with a cell that is the very text come first. */
function found(rows: readonly ReportRow[], search: string): ReportRow[] {
  const sought = search.toLowerCase();
  const has = (row: ReportRow, test: (cell: string) => boolean) =>
    Object.values(row).some((cell) => typeof cell === 'string' && test(cell.toLowerCase()));
  const matching = rows.filter((row) => has(row, (cell) => cell.includes(sought)));
  const exact = new Set(matching.filter((row) => has(row, (cell) => cell === sought)));
  return [...exact, ...matching.filter((row) => !exact.has(row))];
}

async function arranged(
  novate: Novate,
  { name, options, sort, search, columns, isForMember }: ReportRequest,
): Promise<ReportResult> {
  // The past never changes, and the present is named by its position.
  const point = options.date === undefined && options.at === undefined ? { at: await novate.position() } : {};
  const key = JSON.stringify([name, options, point, columns, isForMember]);
  const whole = await remembered(key, async () => {
    const report = withColumns(await novate.report(name, { ...options, ...point }), columns);
    return isForMember && name === 'refusals' ? { ...report, rows: report.rows.map(discreet) } : report;
  });
  if (!sort && !search) return whole;
  return remembered(JSON.stringify([key, sort, search]), async () => {
    const matching = { ...whole, rows: search ? found(whole.rows, search) : whole.rows };
    return sort ? { ...matching, rows: sorted(matching, sort) } : matching;
  });
}

export async function pageOf(novate: Novate, request: ReportRequest): Promise<ReportPage> {
  const { offset, limit } = request;
  const report = await arranged(novate, request);
  return {
    ...report,
    markings: await novate.markings(),
    total: report.rows.length,
    offset,
    rows: report.rows.slice(offset, offset + limit),
  };
}

/** All the rows as CSV. */
export async function writeReport(novate: Novate, request: ReportRequest, path: string): Promise<null> {
  const { columns, rows } = await arranged(novate, request);
  await pipeline(function* () {
    for (const lines of csvLines(columns, rows)) yield `${lines}\n`;
  }, createWriteStream(path));
  return null;
}
