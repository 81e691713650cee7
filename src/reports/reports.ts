import type { Marking } from '../../projections/settlement-day.ts';
import { InputError } from '../errors.ts';
import { firstFew } from '../first-few.ts';
import type { Log } from '../log/log.ts';
import { activity } from './activity.ts';
import { type Part, type Parts, withConstant } from './blocks.ts';
import { borrowFlow } from './borrow-flow.ts';
import { buyIns } from './buy-ins.ts';
import { clearingFund } from './clearing-fund.ts';
import { corporateActions } from './corporate-actions.ts';
import { days } from './days.ts';
import { defaults, liquidity } from './defaults.ts';
import { disclosure } from './disclosure.ts';
import { fundHistory } from './fund-history.ts';
import { warnOfStaleMarks } from './marks.ts';
import { cashReconciliation, money, postings } from './money.ts';
import { obligations } from './obligations.ts';
import { fails, inventory, positions, projection } from './positions.ts';
import { type DayRange, dateColumn, daysIn, isRange } from './range.ts';
import { closes, members, securities } from './reference.ts';
import { refusals } from './refusals.ts';
import { agedFails, threshold, thresholdSpells } from './regulation-sho.ts';
import { type Column, type Filter, presentPart, Query, type Report, type ReportRow } from './report.ts';
import { accountingSummary, tradeSummary } from './statements.ts';
import { stockBorrow } from './stock-borrow.ts';
import { obligationAges, subAccounts } from './summaries.ts';
import { cusipIn, type SecurityName } from './symbols.ts';
import { thresholdHistory } from './threshold-history.ts';
import { failHistory, steps } from './timelines.ts';
import { trades } from './trades/trades.ts';
import { type Point, View } from './view.ts';

export const REPORTS = {
  positions,
  money,
  fails,
  threshold,
  'threshold-spells': thresholdSpells,
  'threshold-history': thresholdHistory,
  'aged-fails': agedFails,
  obligations,
  'clearing-fund': clearingFund,
  'fund-history': fundHistory,
  defaults,
  liquidity,
  disclosure,
  refusals,
  days,
  inventory,
  trades,
  'trade-summary': tradeSummary,
  projection,
  activity,
  'accounting-summary': accountingSummary,
  'cash-reconciliation': cashReconciliation,
  postings,
  'buy-ins': buyIns,
  'stock-borrow': stockBorrow,
  'borrow-flow': borrowFlow,
  'sub-accounts': subAccounts,
  'obligation-ages': obligationAges,
  'fail-history': failHistory,
  steps,
  members,
  securities,
  closes,
  'corporate-actions': corporateActions,
} satisfies Record<string, Report>;

export type ReportName = keyof typeof REPORTS;
export type ReportOptions = Point & DayRange & Filter & SecurityName;

export interface ReportResult<Rows = ReportRow[]> {
  readonly name: ReportName;
  /** The open day, or else the last one closed; null before the first. */
  readonly date: string | null;
  /** The log position that the report is as of. */
  readonly position: number;
  /** Whether the log is marked as simulated or hypothetical. */
  readonly markings: readonly Marking[];
  /** The answer in one sentence, where the report has one. */
  readonly headline?: string;
  readonly notes: readonly string[];
  readonly columns: readonly Column[];
  readonly rows: Rows;
}

export const isReportName = (name: string): name is ReportName => Object.hasOwn(REPORTS, name);

export function reportNamed(name: string): ReportName {
  if (isReportName(name)) return name;
  throw new InputError(
    `there is no report ${JSON.stringify(name)}; the reports are ${Object.keys(REPORTS).join(', ')}`,
  );
}

async function partsOn(
  view: View,
  name: ReportName,
  filter: Filter,
  days: Query['days'],
  shared?: object[],
): Promise<ReportResult<Parts>> {
  const report: Report = REPORTS[name];
  const unsupported = Object.entries(filter).find(
    ([key, value]) => value !== undefined && !report.filters.some((own) => own === key),
  );
  if (unsupported) throw new InputError(`the ${name} report cannot be filtered by ${unsupported[0]}`);

  const { reference, day } = view.books;
  const query = new Query(view, filter, days, shared);
  if (filter.member && !reference.members.has(filter.member))
    query.notes.push(`Member ${filter.member} is not registered.`);
  if (filter.cusip && !reference.cusips.has(filter.cusip)) query.notes.push(`Security ${filter.cusip} is not listed.`);
  const rows = view.position === 0 ? [] : await report.parts(query);
  const { position } = view;
  if (report.atMarks && position > 0) warnOfStaleMarks(query);
  return {
    name,
    date: day.latest?.date ?? null,
    position,
    markings: await view.log.markings(),
    ...(query.headline && { headline: query.headline }),
    notes: query.notes,
    columns: report.columns,
    rows,
  };
}

function filterOn({ books }: View, { symbol, ...filter }: Filter & SecurityName): Filter {
  return { ...filter, cusip: cusipIn(books, { cusip: filter.cusip, symbol }) };
}

async function partsAt(log: Log, name: ReportName, { date, at, ...filter }: Point & Filter & SecurityName) {
  const { looksAhead }: Report = REPORTS[name];
  const isAhead =
    looksAhead &&
    date !== undefined &&
    at === undefined &&
    date > ((await log.closes(await log.end())).at(-1)?.date ?? '');
  const view = await View.at(log, isAhead ? {} : { date, at });
  const result = await partsOn(view, name, filterOn(view, filter), { date });
  const notes = [...result.notes];
  if (isAhead) notes.push(`${date} has not closed, so this is as of now.`);
  if (at !== undefined && at !== view.position)
    notes.push(`Position ${at} lies inside a commit, so this is as of ${view.position}.`);
  // A report may add to its own notes as its rows are read.
  return notes.length > result.notes.length ? { ...result, notes } : result;
}

/** A symbol stands for one security throughout: the one that has it on the last day. */
async function partsOver(log: Log, name: ReportName, range: DayRange, asked: Filter & SecurityName) {
  const { dates, notes } = await daysIn(log, range);
  const view = await View.at(log, { date: dates.at(-1) });
  const filter = filterOn(view, asked);
  const { isHistory }: Report = REPORTS[name];
  const shared: object[] = [];
  const { headline: _, ...last } = await partsOn(view, name, filter, { date: view.date, from: dates[0] }, shared);
  if (isHistory) return { ...last, notes: [...notes, ...last.notes] };

  const column = dateColumn(last.columns);
  async function* parts(): AsyncGenerator<Part> {
    const datesOf = new Map<string, string[]>();
    for (const date of dates) {
      const day =
        date === view.date ? last : await partsOn(await View.at(log, { date }), name, filter, { date }, shared);
      for await (const part of day.rows) yield withConstant(part, column.name, date);
      for (const note of day.notes) datesOf.set(note, [...(datesOf.get(note) ?? []), date]);
    }
    for (const [note, on] of datesOf) notes.push(on.length === dates.length ? note : `${firstFew(on)}: ${note}`);
  }
  return { ...last, notes, columns: [column, ...last.columns], rows: parts() };
}

/** The log is read as the parts are taken, so memory stays bounded. The notes are complete after the last part. */
export function reportInParts(
  log: Log,
  name: ReportName,
  { from, through, ...options }: ReportOptions,
): Promise<ReportResult<Parts>> {
  if (!isRange({ from, through })) return partsAt(log, name, options);
  const { date, at, ...filter } = options;
  if ((date ?? at) !== undefined) throw new InputError('give a range of days, a date or a position: only one of them');
  return partsOver(log, name, { from, through }, filter);
}

export async function presented(report: ReportResult<Parts>): Promise<ReportResult<Iterable<ReportRow>>> {
  const parts: Part[] = [];
  for await (const part of report.rows) parts.push(part);
  function* rows(): Generator<ReportRow> {
    for (const part of parts) yield* presentPart(report.columns, part);
  }
  return { ...report, rows: rows() };
}
