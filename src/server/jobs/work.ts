import type { AttestOptions } from '../../audit/attest.ts';
import type { ReplayOptions } from '../../audit/replay.ts';
import { explained, messageOf } from '../../errors.ts';
import type { AllocationQuestion } from '../../explain/allocation.ts';
import type { MarginQuestion } from '../../explain/margin.ts';
import { allocationAsSeenBy } from '../../explain/member-view.ts';
import type { ObligationQuestion } from '../../explain/obligation.ts';
import type { ThresholdQuestion } from '../../explain/threshold.ts';
import type { Novate } from '../../library/novate.ts';
import type { ReportName, ReportOptions } from '../../reports/reports.ts';
import type { BySymbol } from '../../reports/symbols.ts';
import type { BacktestOptions } from '../../risk/backtest.ts';
import type { StressOptions } from '../../risk/stress.ts';
import type { Scenario } from '../../what-if/scenario.ts';
import type { Sweep } from '../../what-if/sweep.ts';
import { statusOf } from '../problems.ts';
import type { SavedForm } from './forms.ts';
import { marginOfForm, reconciliationOfForm } from './forms.ts';
import type { RecentReports } from './report-pages.ts';
import { pageOf, type ReportRequest, writeReport } from './report-pages.ts';

export type Job =
  | { kind: 'report'; request: ReportRequest }
  | { kind: 'report-file'; request: ReportRequest; format: 'csv' | 'parquet' | 'dtcc'; path: string }
  | { kind: 'rulebook'; date?: string }
  | { kind: 'allocation'; question: BySymbol<AllocationQuestion>; viewer?: string }
  | { kind: 'margin'; question: MarginQuestion }
  | { kind: 'obligation'; question: ObligationQuestion }
  | { kind: 'threshold'; question: BySymbol<ThresholdQuestion> }
  | { kind: 'replay'; date: string; options: ReplayOptions }
  | { kind: 'attest'; options: AttestOptions }
  | { kind: 'export'; date: string; path: string }
  | { kind: 'what-if'; scenario: Scenario; report?: { name: ReportName } & ReportOptions }
  | { kind: 'sweep'; scenario: Scenario; sweep: Sweep }
  | { kind: 'stress'; options: StressOptions }
  | { kind: 'backtest'; options: BacktestOptions }
  | { kind: 'firm-margin' | 'reconcile'; form: SavedForm };

/** With no status, the failure is a defect. */
export type Answer = { json: string } | { status: number | undefined; detail: string };

async function work(novate: Novate, recent: RecentReports, job: Job): Promise<unknown> {
  switch (job.kind) {
    case 'report':
      return pageOf(novate, recent, job.request);
    case 'report-file':
      return writeReport(novate, recent, job.request, job.format, job.path);
    case 'rulebook':
      return novate.rulebook(job.date);
    case 'allocation': {
      const explanation = await novate.explainAllocation(job.question);
      return job.viewer === undefined ? explanation : allocationAsSeenBy(job.viewer, explanation);
    }
    case 'margin':
      return novate.explainMargin(job.question);
    case 'obligation':
      return novate.explainObligation(job.question);
    case 'threshold':
      return novate.explainThreshold(job.question);
    case 'replay':
      return novate.replay(job.date, job.options);
    case 'attest':
      return novate.attest(job.options);
    case 'export':
      return novate.exportDay(job.date, job.path);
    case 'what-if': {
      const { result, branch } = await novate.whatIf(job.scenario);
      if (!job.report) return result;
      const { name, ...options } = job.report;
      return { ...result, report: await branch.report(name, { date: result.through, ...options }) };
    }
    case 'sweep':
      return novate.sweep(job.scenario, job.sweep);
    case 'stress':
      return novate.stress(job.options);
    case 'firm-margin':
      return marginOfForm(job.form);
    case 'reconcile':
      return reconciliationOfForm(job.form);
    case 'backtest':
      return novate.backtest(job.options);
  }
}

export async function answer(novate: Promise<Novate>, recent: RecentReports, job: Job): Promise<Answer> {
  try {
    return { json: JSON.stringify(await work(await novate, recent, job)) };
  } catch (thrown) {
    const error = explained(thrown);
    const status = statusOf(error);
    return { status, detail: status === undefined && error instanceof Error ? String(error.stack) : messageOf(error) };
  }
}
