import * as z from 'zod';
import type { Origin, PublishedEvent } from '../../events/published.ts';
import type { EventType, StreamEvent, Typed } from '../../events/stream-types.ts';
import type { Submission, SubmissionInput } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import type { AttestOptions, AttestResult } from '../audit/attest.ts';
import type { ExportResult } from '../audit/export.ts';
import type { ReplayOptions, ReplayResult } from '../audit/replay.ts';
import type { VerifyOptions, VerifyResult } from '../audit/verify.ts';
import { type SettleOptions, type SettleResult, settle } from '../engine/operations/settle.ts';
import { GroupCommit } from '../engine/operations/submit.ts';
import type { SubmitResult } from '../engine/operations/summary.ts';
import type { UpgradeResult } from '../engine/operations/upgrade.ts';
import { upgrade } from '../engine/operations/upgrade.ts';
import { Writer } from '../engine/writing/writer.ts';
import type { AllocationExplanation, AllocationQuestion } from '../explain/allocation.ts';
import type { MarginExplanation, MarginQuestion } from '../explain/margin.ts';
import type { ObligationExplanation, ObligationQuestion } from '../explain/obligation.ts';
import type { ThresholdExplanation, ThresholdQuestion } from '../explain/threshold.ts';
import { type FeedItem, type FeedOptions, feed, feedItems } from '../feed/feed.ts';
import { HeadWatcher } from '../feed/head-watcher.ts';
import type { PublishOptions, PublishResult } from '../feed/publish/publish.ts';
import type { FileInput } from '../files/source.ts';
import { type CopyOptions, type CopyResult, copyLog } from '../log/copy.ts';
import type { Log } from '../log/log.ts';
import type { OnNotice } from '../log/notices.ts';
import { openLog } from '../log/open.ts';
import type { Parts } from '../reports/blocks.ts';
import type { ParquetResult } from '../reports/parquet/write.ts';
import type { ReportRow } from '../reports/report.ts';
import { presentPart } from '../reports/report.ts';
import type { ReportName, ReportOptions, ReportResult } from '../reports/reports.ts';
import type { RulebookInForce } from '../reports/rulebook.ts';
import { rulebookOn } from '../reports/rulebook.ts';
import { type BySymbol, cusipAt, withCusip } from '../reports/symbols.ts';
import { type Point, View } from '../reports/view.ts';
import type { BacktestOptions, BacktestResult } from '../risk/backtest.ts';
import type { StressOptions, StressResult } from '../risk/stress.ts';
import type { SimulateOptions, SimulateResult } from '../simulation/simulate.ts';
import type { Tuning } from '../threads/tuning.ts';
import { defaultTuning } from '../threads/tuning.ts';
import type { Scenario } from '../what-if/scenario.ts';
import type { Sweep, SweepResult } from '../what-if/sweep.ts';
import type { WhatIfOptions, WhatIfResult } from '../what-if/what-if.ts';
import { checked, checkedDate, checkedOptions, checkedReportOptions, checkedSubmissions } from './arguments.ts';
import type { SubmitFileOptions, SubmitFileResult } from './submit-file.ts';

/** Who handed something in, and when, for the log to record. */
export interface Attribution extends Readonly<Pick<Origin, 'by' | 'sender' | 'received'>> {
  /** @internal */
  readonly requests?: Origin['requests'];
}

export interface OpenOptions {
  /** Told what the user should hear though the work goes on: a wait for another writer, an outage, a warning. */
  readonly onNotice?: OnNotice;
  /** @internal */
  readonly tuning?: Partial<Tuning>;
}

const originOf = ({ by, sender, received, requests }: Attribution): Origin | undefined =>
  (by ?? sender ?? received ?? requests) === undefined ? undefined : { by, sender, received, requests };

/**
 * * One log, and all that can be done with it: submit, settle, report, replay, explain and branch. The command and the
 * service are built on this class. Its larger parts load on first use. Any method that reads the log throws a
 * `StoreError` if the store fails, and a `DamagedLogError` if what it reads is not what was written. Arguments of the
 * wrong form give an `InputError`. Each method lists what it throws beyond those. A refusal by a rule is never thrown:
 * it is recorded, and comes back in the result.
 *
 * @example
 * const novate = await Novate.open('novate.db');
 * await novate.submitFile('trades.csv');
 * await novate.settle('2021-01-27');
 * console.log((await novate.report('money')).rows);
 * await novate.close();
 */
export class Novate {
  private readonly watcher: HeadWatcher;
  private readonly writer: Writer;
  private readonly groupCommit: GroupCommit;

  /** @internal */
  constructor(
    /** @internal */
    readonly log: Log,
  ) {
    this.watcher = new HeadWatcher(log);
    this.writer = new Writer(log, undefined, (position) => this.watcher.committed(position));
    this.groupCommit = new GroupCommit(this.writer, log);
  }

  /**
   * Opens a log file, an `esdb://` URL, or with `:memory:` a log that is gone when closed. A new file is created by
   * the first submission.
   *
   * @throws `InputError` if the name or the URL is malformed.
   * @throws `StoreError` if it is no log, or is of a newer format.
   */
  static async open(location: string, options: OpenOptions = {}): Promise<Novate> {
    const { onNotice, tuning } = options;
    const log = await openLog(location, { ...defaultTuning(), ...tuning });
    if (onNotice) log.notices.listen(onNotice);
    return new Novate(log);
  }

  /**
   * The last position that readers can see; 0 in a new log.
   *
   * @throws `StoreError` if the log cannot be read.
   */
  position(): Promise<number> {
    return this.log.end();
  }

  /**
   * Whether the log is marked as simulated or hypothetical.
   *
   * @throws `StoreError` if the log cannot be read.
   */
  markings(): Promise<Marking[]> {
    return this.log.markings();
  }

  /**
   * Records submissions, and resolves once they are durable. A refusal is a result.
   *
   * @throws `InputError` if one of them cannot be read. None is then recorded.
   * @throws `StoreError` if the log cannot be written.
   * @example
   * const { refusals } = await novate.submit([{ type: 'FundDeposit', member: '0101', amount: '1000.00' }]);
   */
  async submit(submissions: readonly SubmissionInput[], options: Attribution = {}): Promise<SubmitResult> {
    return this.record(checkedSubmissions(submissions), options);
  }

  /** @internal */
  async record(submissions: readonly Submission[], options: Attribution, signal?: AbortSignal): Promise<SubmitResult> {
    return this.diagnosed(await this.groupCommit.submit(submissions, originOf(options), signal));
  }

  /**
   * Records a table or JSON file, plain or packed, or a folder of them. A second run with the same file resumes it,
   * and doubles nothing.
   *
   * @throws `UnreadableError` with the line and the field, if a row cannot be read. Nothing is then recorded.
   * @throws `DoubtfulFileError` under `strict`, if the file would draw a warning.
   * @example
   * const { accepted, warnings } = await novate.submitFile('blotter.csv', { member: '0101' });
   */
  async submitFile(file: FileInput, options: SubmitFileOptions & Attribution = {}): Promise<SubmitFileResult> {
    const { submitFile } = await import('./submit-file.ts');
    return this.diagnosed(await submitFile(this.writer, this.log, file, checkedOptions(options), originOf(options)));
  }

  /**
   * Opens, runs and closes every settlement day not yet closed, up to the date. It stops at a step that is refused,
   * and the result says why.
   *
   * @throws `InputError` if the log has nothing to start from, or the date lies outside the calendar or far past its
   * last trade.
   * @example
   * const { closed, refusals } = await novate.settle('2021-01-27');
   */
  async settle(date: string, options: SettleOptions & Attribution = {}): Promise<SettleResult> {
    return this.diagnosed(await settle(this.writer, checkedDate(date), options, originOf(options)));
  }

  /**
   * Adopts this release's revision of the rules, from the next day to open. A log that has it is left as it is.
   *
   * @throws `InputError` while a day is open.
   */
  upgrade(options: Attribution = {}): Promise<UpgradeResult> {
    return upgrade(this.writer, originOf(options));
  }

  /**
   * Writes a seeded market history into a new log, or finishes one that the same options left unfinished.
   *
   * @throws `InputError` if the log holds other events, or the SEC's files cannot be read or leave a gap.
   */
  async simulate(options: SimulateOptions = {}): Promise<SimulateResult> {
    if (options.from !== undefined) checkedDate(options.from);
    const { simulate } = await import('../simulation/simulate.ts');
    return this.diagnosed(await simulate(this.writer, this.log, options));
  }

  /**
   * A copy in memory on which to try things. Nothing done to it reaches this log.
   *
   * @throws `StoreError` if the log cannot be read.
   */
  async dryRun(): Promise<Novate> {
    return new Novate(this.log.branch(await this.log.end()));
  }

  /**
   * A report at the close of a date, at a position, over a range of days, or else now. Amounts are decimal strings.
   *
   * @throws `NotFoundError` if the log lacks that day or position.
   * @throws `InputError` for a filter that the report does not have.
   * @example
   * const { rows } = await novate.report('positions', { date: '2014-02-05', member: '0101' });
   */
  async report(name: ReportName, options: ReportOptions = {}): Promise<ReportResult> {
    const result = await this.streamReport(name, options);
    return { ...result, rows: [...result.rows] };
  }

  /**
   * A report whose rows are formatted as they are read, once. Its data is held whole; `iterateReport` does not do
   * that.
   *
   * @throws The same as `report`.
   */
  async streamReport(name: ReportName, options: ReportOptions = {}): Promise<ReportResult<Iterable<ReportRow>>> {
    const { presented } = await import('../reports/reports.ts');
    return presented(await this.reportInParts(name, options));
  }

  /**
   * A report in bounded memory: the log is read as the rows are taken, once. Its notes are complete after the last
   * row.
   *
   * @throws The same as `report`, also while the rows are taken.
   */
  async iterateReport(name: ReportName, options: ReportOptions = {}): Promise<ReportResult<AsyncIterable<ReportRow>>> {
    const report = await this.reportInParts(name, options);
    async function* rows(): AsyncGenerator<ReportRow> {
      for await (const part of report.rows) yield* presentPart(report.columns, part);
    }
    return { ...report, rows: rows() };
  }

  /**
   * Writes a report as a new Parquet file, in bounded memory. The file appears whole or not at all.
   *
   * @throws `InputError` if the file exists already.
   * @throws Otherwise the same as `report`.
   */
  async writeParquet(
    name: ReportName,
    file: string,
    { signal, ...options }: ReportOptions & { readonly signal?: AbortSignal } = {},
  ): Promise<ParquetResult> {
    const { writeParquet } = await import('../reports/parquet/write.ts');
    return writeParquet(await this.reportInParts(name, options), file, signal);
  }

  /**
   * The records of a member's `accounting-summary`, `activity` or `trades` in NSCC's layouts, without line ends.
   *
   * @throws `InputError` for any other report, or for a number that does not fit its field.
   * @throws `NotFoundError` if the log lacks that member or those days.
   */
  async *dtccRecords(name: ReportName, options: ReportOptions & { readonly member: string }): AsyncGenerator<string> {
    for await (const records of await this.dtccParts(name, options)) yield* records;
  }

  /** @internal */
  async dtccParts(name: ReportName, options: ReportOptions): Promise<AsyncIterable<string[]>> {
    const { dtccRecords } = await import('../reports/dtcc/records.ts');
    return dtccRecords(this.log, name, checkedReportOptions(options));
  }

  /** @internal */
  async reportInParts(name: ReportName, options: ReportOptions): Promise<ReportResult<Parts>> {
    const { reportNamed, reportInParts } = await import('../reports/reports.ts');
    return reportInParts(this.log, reportNamed(name), checkedReportOptions(options));
  }

  /**
   * The projections at a point. They are the caller's own, to read or to fold later events into.
   *
   * @throws `NotFoundError` if the log lacks that day or position.
   */
  async books(point: Point = {}): Promise<Books> {
    return (await View.at(this.log, checkedOptions(point))).books;
  }

  /**
   * Every parameter in force on a date, or else now, with its source and its standing.
   *
   * @throws `InputError` if the date is malformed.
   */
  async rulebook(date?: string): Promise<RulebookInForce> {
    return rulebookOn(this.log, date === undefined ? undefined : checkedDate(date));
  }

  /**
   * Audits a day: checks its hash chain, and decides its submissions again. A log that fails gives `verified: false`
   * and the first position that is wrong.
   *
   * @throws `NotFoundError` if that day has not closed.
   * @example
   * const { verified, seal } = await novate.replay('2014-02-05', { fromStart: true });
   */
  async replay(date: string, options: ReplayOptions = {}): Promise<ReplayResult> {
    const { replay } = await import('../audit/replay.ts');
    return replay(this.log, checkedDate(date), options);
  }

  /**
   * Checks the whole hash chain and every seal, and decides nothing. A log that fails gives `verified: false`.
   *
   * @throws `InputError` if a file of attestations, or its public key, cannot be read.
   */
  async verify(options: VerifyOptions = {}): Promise<VerifyResult> {
    const { verify } = await import('../audit/verify.ts');
    return verify(this.log, options);
  }

  /**
   * Signs each seal that the file of attestations lacks.
   *
   * @throws `NovateError` if the key cannot be read, or the file holds seals of another history.
   */
  async attest(options: AttestOptions): Promise<AttestResult> {
    const { attest } = await import('../audit/attest.ts');
    return attest(this.log, options);
  }

  /**
   * A security's queue in each cycle of a day, and why a member stood where it did.
   *
   * @throws `NotFoundError` if the log lacks that day or that security.
   */
  async explainAllocation(question: BySymbol<AllocationQuestion>): Promise<AllocationExplanation> {
    const { explainAllocation } = await import('../explain/allocation.ts');
    return explainAllocation(this.log, await withCusip(this.log, checkedOptions(question)));
  }

  /**
   * A member's requirement by component and by security, and with `since` what has moved it.
   *
   * @throws `NotFoundError` if the log lacks that member or those days.
   * @example
   * const { answer, since } = await novate.explainMargin({ member: '0101', since: '2014-02-05' });
   */
  async explainMargin(question: MarginQuestion): Promise<MarginExplanation> {
    if (question.since !== undefined) checkedDate(question.since, 'since');
    const { explainMargin } = await import('../explain/margin.ts');
    return explainMargin(this.log, checkedOptions(question));
  }

  /**
   * A warehouse item's history, and why it did or did not pair off.
   *
   * @throws `NotFoundError` if no item has that control number.
   */
  async explainObligation(question: ObligationQuestion): Promise<ObligationExplanation> {
    const { explainObligation } = await import('../explain/obligation.ts');
    return explainObligation(this.log, checkedOptions(question));
  }

  /**
   * Why a security is or is not on the threshold list, day by day.
   *
   * @throws `NotFoundError` if the log lacks that day or that security.
   */
  async explainThreshold(question: BySymbol<ThresholdQuestion>): Promise<ThresholdExplanation> {
    const { explainThreshold } = await import('../explain/threshold.ts');
    return explainThreshold(this.log, await withCusip(this.log, checkedOptions(question)));
  }

  /**
   * Writes one day as a new file, which opens like a log.
   *
   * @throws `NotFoundError` if that day has not closed.
   * @throws `InputError` if the file exists already.
   */
  async exportDay(date: string, file: string): Promise<ExportResult> {
    const { exportDay } = await import('../audit/export.ts');
    return exportDay(this.log, checkedDate(date), file);
  }

  /**
   * Copies the log to a file or an `esdb://` URL, with the same seals. A second run copies only what is missing.
   *
   * @throws `InputError` if the target holds another history, or either side is a day's export.
   */
  async copyTo(location: string, options: CopyOptions = {}): Promise<CopyResult> {
    if (options.through !== undefined) checkedDate(options.through);
    return copyLog(this.log, location, options);
  }

  /**
   * Runs a scenario. `branch` is the changed history in memory, for any report or explanation.
   *
   * @throws `InputError` if the scenario is malformed, or names a member or a security that the log lacks.
   * @throws `NotFoundError` if the log lacks the day that it starts from.
   * @example
   * const { result } = await novate.whatIf({ from: '2014-02-05', changes: [{ change: 'default', member: '0101' }] });
   */
  async whatIf(scenario: Scenario, options: WhatIfOptions = {}): Promise<{ result: WhatIfResult; branch: Novate }> {
    const { readScenario } = await import('../what-if/scenario.ts');
    const { whatIf } = await import('../what-if/what-if.ts');
    const { result, branch } = await whatIf(this.log, readScenario(scenario), options);
    return { result, branch: new Novate(branch) };
  }

  /**
   * Runs a scenario once for each value of one of its fields.
   *
   * @throws `InputError` if the scenario has no such field.
   * @throws Otherwise the same as `whatIf`.
   */
  async sweep(scenario: Scenario, over: Sweep, options: Omit<WhatIfOptions, 'out'> = {}): Promise<SweepResult> {
    const { sweep, sweepSchema } = await import('../what-if/sweep.ts');
    return sweep(this.log, scenario, checked('the sweep', sweepSchema, over), options);
  }

  /**
   * Closes out every member under price shocks, and says whether the fund covers the worst.
   *
   * @throws `InputError` if the log has no members, or no shock is given and its prices hold none.
   * @throws `NotFoundError` if the log lacks that day or position.
   * @example
   * const { coverOne } = await novate.stress({ shocks: [{ name: 'crash', moves: [{ percent: '-20' }] }] });
   */
  async stress({ shocks = [], worst, ...point }: StressOptions = {}): Promise<StressResult> {
    const count = checked('worst', z.int().min(0).max(100).optional(), worst);
    const { shocksSchema } = await import('../risk/shocks.ts');
    const { stress } = await import('../risk/stress.ts');
    return stress(this.log, checkedOptions(point), checked('shocks', shocksSchema, shocks), count);
  }

  /**
   * How often the loss over the margin's horizon exceeded the margin.
   *
   * @throws `NotFoundError` if no closed day has both a portfolio and the closes after it.
   */
  async backtest(options: BacktestOptions = {}): Promise<BacktestResult> {
    for (const date of [options.from, options.through]) if (date !== undefined) checkedDate(date);
    const { backtest } = await import('../risk/backtest.ts');
    return backtest(this.log, checkedOptions(options));
  }

  /**
   * Events in order, each once. They are read only as fast as they are taken.
   *
   * @throws `HistoryChangedError` if `check` is given, and the log has another event at `after`.
   * @example
   * for await (const { position, data } of novate.events({ types: ['DayClosed'], follow: true })) console.log(position, data);
   */
  events<Type extends EventType = EventType, Unfolded extends boolean = false>(
    options?: Typed<FeedOptions, Type, Unfolded>,
  ): AsyncGenerator<StreamEvent<Type, Unfolded>>;
  events(options: FeedOptions): AsyncGenerator<PublishedEvent>;
  events(options: FeedOptions = {}): AsyncGenerator<PublishedEvent> {
    return feed(this.log, this.watcher, checkedOptions(options));
  }

  /** @internal What `events` gives, record by record. Undefined says that it has caught up. */
  feedItems(options: FeedOptions): AsyncGenerator<FeedItem | undefined> {
    return feedItems(this.log, this.watcher, checkedOptions(options));
  }

  /**
   * Writes what `events` gives, as JSON, into the EventStoreDB stream that the URL names: each event once, in order.
   *
   * @throws `InputError` if the stream holds another log's events, or was published with another filter.
   * @throws `StoreError` if the server cannot be reached.
   */
  async publish(url: string, options: PublishOptions = {}): Promise<PublishResult> {
    const { publish } = await import('../feed/publish/publish.ts');
    // The stream records its filter, which must not come to mean another security.
    const { symbol, ...rest } = checkedOptions(options);
    return publish(this.log, this.watcher, url, {
      ...rest,
      cusip: await cusipAt(this.log, { cusip: rest.cusip, symbol }),
    });
  }

  /**
   * Waits for work under way, and ends every feed.
   *
   * @throws `StoreError` if the store fails as it closes.
   */
  async close(): Promise<void> {
    await this.writer.idle();
    this.watcher.close();
    await this.log.close();
  }

  private async diagnosed<Result extends SubmitResult>(result: Result): Promise<Result> {
    if (!result.refusals.some(({ code }) => code === 'amount-too-large')) return result;
    return (await import('../explain/overflow/diagnosis.ts')).diagnosed(this.log, result);
  }
}
