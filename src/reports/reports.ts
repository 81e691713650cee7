import type { Marking } from '../../projections/settlement-day.ts';
import { InputError } from '../errors.ts';
import type { Log } from '../log/log.ts';
import { activity } from './activity.ts';
import { borrowFlow } from './borrow-flow.ts';
import { buyIns } from './buy-ins.ts';
import { clearingFund } from './clearing-fund.ts';
import { days } from './days.ts';
import { defaults, liquidity } from './defaults.ts';
import { fundHistory } from './fund-history.ts';
import { warnOfStaleMarks } from './marks.ts';
import { cashReconciliation, money, postings } from './money.ts';
import { obligations } from './obligations.ts';
import { fails, inventory, positions, projection } from './positions.ts';
import { members, securities } from './reference.ts';
import { refusals } from './refusals.ts';
import { agedFails, threshold, thresholdSpells } from './regulation-sho.ts';
import { type Column, type Filter, Query, type Report, type ReportRow } from './report.ts';
import { accountingSummary, tradeSummary } from './statements.ts';
import { stockBorrow } from './stock-borrow.ts';
import { obligationAges, subAccounts } from './summaries.ts';
import { thresholdHistory } from './threshold-history.ts';
import { failHistory, steps } from './timelines.ts';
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
  refusals,
  days,
  inventory,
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
} satisfies Record<string, Report>;

export type ReportName = keyof typeof REPORTS;
export type ReportOptions = Point & Filter;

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

export async function reportOn(
  view: View,
  name: ReportName,
  filter: Filter,
): Promise<ReportResult<Iterable<ReportRow>>> {
  const report: Report = REPORTS[name];
  const unsupported = Object.entries(filter).find(
    ([key, value]) => value !== undefined && !report.filters.some((own) => own === key),
  );
  if (unsupported) throw new InputError(`the ${name} report cannot be filtered by ${unsupported[0]}`);

  const { reference, day } = view.books;
  const query = new Query(view, filter);
  if (filter.member && !reference.members.has(filter.member))
    query.notes.push(`Member ${filter.member} is not registered.`);
  if (filter.cusip && !reference.cusips.has(filter.cusip)) query.notes.push(`Security ${filter.cusip} is not listed.`);
  const rows = view.position === 0 ? [] : await report.rows(query);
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

export async function runReport(log: Log, name: ReportName, { date, at, ...filter }: ReportOptions) {
  const result = await reportOn(await View.at(log, { date, at }), name, filter);
  if (at === undefined || at === result.position) return result;
  return {
    ...result,
    notes: [...result.notes, `Position ${at} lies inside a commit, so this is as of ${result.position}.`],
  };
}
