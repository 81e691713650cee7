import { setImmediate } from 'node:timers/promises';
import { rowCount } from '../../events/batching.ts';
import type { Books } from '../../projections/books.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { Clerk, type Commit } from '../engine/clerk.ts';
import { UsedIds } from '../engine/used-ids.ts';
import { DamagedLogError, NotFoundError } from '../errors.ts';
import { decodeRecord } from '../log/chain.ts';
import { booksAt, closedDay, notClosed, requireKnownRules, sealAt } from '../log/history.ts';
import { asSubmission, type Log } from '../log/log.ts';
import type { LogRecord } from '../log/store.ts';
import { describeDifference } from './difference.ts';

export interface ReplayOptions {
  /** Decide every day from the first again, trusting no snapshot and no index. */
  readonly fromStart?: boolean;
  /** A seal kept elsewhere, which the day must match. */
  readonly seal?: string;
  readonly signal?: AbortSignal;
  readonly onProgress?: (done: number, total: number) => void;
}

export interface ReplayResult {
  readonly date: string;
  readonly verified: boolean;
  /** The day's seal, as decided afresh. Null if the replay did not get that far. */
  readonly seal: string | null;
  /** The seal of the day before, to which this day ties. Null for a log's first day. */
  readonly previousSeal: string | null;
  /** The positions that were checked and decided again. */
  readonly from: number;
  readonly through: number;
  readonly submissions: number;
  readonly outcomes: number;
  /** The first thing found wrong. */
  readonly failure?: { readonly position: number; readonly problem: string };
  /** Whether the log is marked as simulated or hypothetical. */
  readonly markings: readonly Marking[];
}

/** Names the first difference in content. A commit that merely ends elsewhere shows at the record that follows. */
function compare(recorded: readonly LogRecord[], decided: readonly LogRecord[]): void {
  if (recorded.at(-1)?.hash === decided.at(-1)?.hash) return;
  for (let index = 0; ; index++) {
    const [was, is] = [recorded.at(index), decided.at(index)];
    if (was && is && was.type === is.type && was.origin === is.origin && Buffer.compare(was.body, is.body) === 0)
      continue;
    throw new DamagedLogError(recorded[0].position + index, describeDifference(was, is));
  }
}

/** Feeds recorded submissions through the rules again, and holds the outcomes to the record. */
class Replayer {
  private readonly clerk: Clerk;

  constructor(log: Log, books: Books, tip: string) {
    this.clerk = new Clerk(books, tip, new UsedIds(log, books.position), (position) => booksAt(log, position));
  }

  async redo(recorded: readonly LogRecord[]): Promise<Commit> {
    const first = decodeRecord(recorded[0]);
    const event = asSubmission(first);
    if (first.position === 1 && event.type !== 'RulebookEdition')
      throw new DamagedLogError(1, 'the log has no rulebook');
    requireKnownRules(this.clerk.books);
    const commit = await this.clerk.commit({
      event,
      body: recorded[0].body,
      origin: first.origin,
      recorded,
    });
    compare(recorded, commit.records);
    return commit;
  }
}

class Audit {
  seal: string | null = null;
  previousSeal: string | null = null;
  from = 1;
  through = 0;
  submissions = 0;
  outcomes = 0;

  constructor(
    private readonly log: Log,
    private readonly date: string,
    private readonly options: ReplayOptions,
  ) {}

  async run(): Promise<void> {
    const { log, date, options } = this;
    const span = options.fromStart ? { after: log.first, through: await log.end() } : await closedDay(log, date);
    this.from = span.after + 1;
    this.previousSeal = await sealAt(log, span.after);

    const replayer = new Replayer(log, await booksAt(log, span.after), (await log.tipAt(span.after)).hash);
    const closed: string[] = [];
    for await (const recorded of log.commits(span.after, span.through)) {
      const { receipt } = await replayer.redo(recorded);
      this.through = receipt.end.position;
      this.submissions += rowCount(receipt.event);
      this.outcomes += recorded.length - 1;
      if (receipt.sealed?.date === date) {
        this.seal = receipt.sealed.seal;
        return;
      }
      if (receipt.sealed) {
        this.previousSeal = receipt.sealed.seal;
        closed.push(receipt.sealed.date);
      }
      if (recorded.length === 2 && rowCount(receipt.event) === 1) continue;
      options.onProgress?.(this.through - span.after, span.through - span.after);
      await setImmediate();
      options.signal?.throwIfAborted();
    }
    throw notClosed(date, closed);
  }
}

async function failureOf(
  audit: Audit,
  log: Log,
  date: string,
  kept: string | undefined,
): Promise<ReplayResult['failure']> {
  try {
    await audit.run();
  } catch (error) {
    if (error instanceof DamagedLogError) return { position: error.position, problem: error.problem };
    if (!(error instanceof NotFoundError) || kept === undefined) throw error;
    // A kept seal says that the day did close.
    const end = await log.end();
    return {
      position: end + 1,
      problem: `the log ends at position ${end} with no close of ${date}: it may have been cut off`,
    };
  }
  if (kept === undefined || kept === audit.seal) return undefined;
  const problem = `the day's seal is ${audit.seal}, not ${kept}: the log up to here is not the one that was sealed`;
  return { position: audit.through, problem };
}

/** The audit: checks the chain, decides the day's submissions afresh, and compares the outcomes with the record. */
export async function replay(log: Log, date: string, options: ReplayOptions = {}): Promise<ReplayResult> {
  const audit = new Audit(log, date, options);
  const failure = await failureOf(audit, log, date, options.seal);
  const { seal, previousSeal, from, through, submissions, outcomes } = audit;
  const counted = { from, through, submissions, outcomes };
  return { date, verified: !failure, seal, previousSeal, ...counted, failure, markings: await log.markings() };
}
