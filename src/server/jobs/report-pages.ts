// Reports sorted, searched and paged on the server. The last few are kept, so that turning a page costs only the page.

import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { compareText } from '../../../events/dates.ts';
import { InputError } from '../../errors.ts';
import { discreet } from '../../feed/member-view.ts';
import type { Novate } from '../../library/novate.ts';
import type { Log } from '../../log/log.ts';
import { type Part, type Parts, rowsOf } from '../../reports/blocks.ts';
import { grouped } from '../../reports/cells.ts';
import { csvOfParts } from '../../reports/csv.ts';
import { writeParquet } from '../../reports/parquet/write.ts';
import { isRange } from '../../reports/range.ts';
import type { Report } from '../../reports/report.ts';
import { presentPart, presentRow, type ReportRow } from '../../reports/report.ts';
import { REPORTS, type ReportName, type ReportOptions, type ReportResult } from '../../reports/reports.ts';

export interface ReportRequest {
  readonly name: ReportName;
  readonly options: ReportOptions;
  /** A column, with a minus sign for descending. */
  readonly sort?: string;
  readonly search?: string;
  readonly offset: number;
  readonly limit: number;
  /** The columns that the caller may not see. */
  readonly hidden?: readonly string[];
  readonly isForMember?: boolean;
}

export interface ReportPage extends ReportResult {
  readonly total: number;
  readonly offset: number;
}

const KEPT_ROWS = 3_000_000;
const MOST_SORTED = 1_000_000;
const KEPT_REPORTS = 24;

/** The reports that one log was last asked for, by their request. */
export type RecentReports = Map<string, ReportResult>;

async function remembered(kept: RecentReports, key: string, make: () => Promise<ReportResult>): Promise<ReportResult> {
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

async function* discreetly(log: Log, parts: Parts): AsyncGenerator<Part> {
  for await (const part of parts)
    for (const row of rowsOf(part)) yield [await discreet(log, Number(row.position), row)];
}

async function inParts(
  novate: Novate,
  { name, options, hidden, isForMember }: ReportRequest,
): Promise<ReportResult<Parts>> {
  const report = await novate.reportInParts(name, options);
  const rows = isForMember && name === 'refusals' ? discreetly(novate.log, report.rows) : report.rows;
  return { ...report, rows, columns: report.columns.filter((column) => !hidden?.includes(column.name)) };
}

/** Trades and ranges have no bound, so they are read as they are sent, and held only to be sorted or searched. */
const isUnbounded = ({ name, options }: ReportRequest): boolean => name === 'trades' || isRange(options);
const isStreamed = (request: ReportRequest): boolean => isUnbounded(request) && !request.sort && !request.search;

async function held(novate: Novate, request: ReportRequest): Promise<ReportResult> {
  const report = await inParts(novate, request);
  const most = isUnbounded(request) ? MOST_SORTED : Infinity;
  const rows: ReportRow[] = [];
  for await (const part of report.rows) {
    for (const row of presentPart(report.columns, part))
      if (rows.push(row) > most)
        throw new InputError(`over ${grouped(most)} rows are too many to sort or search; narrow the report first`);
  }
  return { ...report, rows };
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

async function arranged(novate: Novate, kept: RecentReports, request: ReportRequest): Promise<ReportResult> {
  const { name, options, sort, search, hidden, isForMember } = request;
  // The past never changes, and the present is named by its position. Some reports reach into it, whatever their date.
  const end = await novate.position();
  const point = (options.date ?? options.at) === undefined && !isRange(options) ? { at: end } : {};
  const { isRestated }: Report = REPORTS[name];
  const key = JSON.stringify([name, options, point, hidden, isForMember, (isRestated || isUnbounded(request)) && end]);
  const whole = await remembered(kept, key, () => held(novate, { ...request, options: { ...options, ...point } }));
  if (!sort && !search) return whole;
  return remembered(kept, JSON.stringify([key, sort, search]), async () => {
    const matching = { ...whole, rows: search ? found(whole.rows, search) : whole.rows };
    return sort ? { ...matching, rows: sorted(matching, sort) } : matching;
  });
}

async function streamedPage(novate: Novate, request: ReportRequest): Promise<ReportPage> {
  const { offset, limit } = request;
  const report = await inParts(novate, request);
  const rows: ReportRow[] = [];
  let total = 0;
  for await (const part of report.rows) {
    if ('vectors' in part && (total + part.length <= offset || rows.length === limit)) total += part.length;
    else
      for (const row of rowsOf(part))
        if (total++ >= offset && rows.length < limit) rows.push(presentRow(report.columns, row));
  }
  return { ...report, total, offset, rows };
}

export async function pageOf(novate: Novate, kept: RecentReports, request: ReportRequest): Promise<ReportPage> {
  if (isStreamed(request)) return streamedPage(novate, request);
  const { offset, limit } = request;
  const report = await arranged(novate, kept, request);
  return {
    ...report,
    markings: await novate.markings(),
    total: report.rows.length,
    offset,
    rows: report.rows.slice(offset, offset + limit),
  };
}

/** All the rows. */
export async function writeReport(
  novate: Novate,
  kept: RecentReports,
  request: ReportRequest,
  format: 'csv' | 'parquet' | 'dtcc',
  path: string,
): Promise<null> {
  if (format === 'dtcc') {
    const parts = await novate.dtccParts(request.name, request.options);
    await pipeline(async function* () {
      for await (const records of parts) yield records.map((record) => `${record}\n`).join('');
    }, createWriteStream(path));
    return null;
  }
  const whole = request.sort || request.search ? await arranged(novate, kept, request) : undefined;
  const report = whole
    ? { ...whole, markings: await novate.markings(), rows: [whole.rows] }
    : await inParts(novate, request);
  if (format === 'parquet') await writeParquet(report, path);
  else
    await pipeline(async function* () {
      for await (const part of csvOfParts(report.columns, report.rows)) for (const lines of part) yield `${lines}\n`;
    }, createWriteStream(path));
  return null;
}
