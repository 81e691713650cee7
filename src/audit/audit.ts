import { setImmediate } from 'node:timers/promises';
import { rowCount } from '../../events/batching.ts';
import type { Books } from '../../projections/books.ts';
import { requireKnownRules } from '../engine/deciding/known-rules.ts';
import { type Commit, SubmissionProcessor } from '../engine/deciding/processor.ts';
import { UsedIds } from '../engine/duplicates/used-ids.ts';
import { findingsOnRecord } from '../engine/findings/findings.ts';
import { DamagedLogError, InputError } from '../errors.ts';
import { decodeRecord } from '../log/chain/chain.ts';
import type { Receipt } from '../log/chain/receipt.ts';
import { asSubmission } from '../log/chain/receipt.ts';
import { notClosed, sealedBooksAt } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import type { LogRecord } from '../log/stores/store.ts';
import { REVISION } from '../rules/rulebook/edition.ts';
import { revisionOf } from '../rules/superseded/revised.ts';
import { describeDifference } from './difference.ts';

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

async function redo(log: Log, processor: SubmissionProcessor, recorded: readonly LogRecord[]): Promise<Commit> {
  const first = decodeRecord(recorded[0]);
  const event = asSubmission(first);
  if (first.position === 1 && event.type !== 'RulebookEdition') throw new DamagedLogError(1, 'the log has no rulebook');
  requireKnownRules(processor.books);
  // A later release adopted it, where this one would refuse. That is no damage.
  if (event.type === 'RulebookRevision' && recorded.at(1)?.type === 'RulebookAdopted' && event.revision > REVISION)
    throw new InputError(
      `the log goes on under revision ${event.revision} of the rules; upgrade Novate to decide on it`,
    );
  const commit = await processor.commit({
    event,
    body: recorded[0].body,
    origin: first.origin,
    recorded,
    found: findingsOnRecord(log, recorded),
  });
  compare(recorded, commit.records);
  return commit;
}

export interface AuditProgress {
  seal: string | null;
  previousSeal: string | null;
  revision: number | null;
  through: number;
  submissions: number;
  outcomes: number;
}

/** Feeds recorded submissions through the rules again, up to a day's close, and holds the outcomes to the record. */
export class Audit {
  /** As far as it has got, also when it fails. */
  readonly progress: AuditProgress = {
    seal: null,
    previousSeal: null,
    revision: null,
    through: 0,
    submissions: 0,
    outcomes: 0,
  };

  constructor(
    private readonly log: Log,
    private readonly date: string,
    private readonly options: { signal?: AbortSignal; onReach?: (position: number) => void } = {},
  ) {}

  /** `tip` is the hash of the record that the books have got to. */
  async run(books: Books, tip: string, through: number): Promise<void> {
    const { log, date, options, progress } = this;
    const after = books.position;
    const processor = new SubmissionProcessor(books, tip, new UsedIds(log, after), (position) =>
      sealedBooksAt(log, position),
    );
    const closed: string[] = [];
    const unindexed: Receipt[] = [];
    for await (const recorded of log.commits(after, through, tip)) {
      const { receipt } = await redo(log, processor, recorded);
      const { end, sealed } = receipt;
      const isSmall = recorded.length === 2 && rowCount(receipt.event) === 1;
      // Where the cache is missing, this spares reading the log a second time to build it.
      if (unindexed.push(receipt) === 1024 || !isSmall) log.index(unindexed.splice(0));
      progress.through = end.position;
      progress.submissions += rowCount(receipt.event);
      progress.outcomes += recorded.length - 1;
      if (sealed?.date === date) {
        progress.seal = sealed.seal;
        progress.revision = revisionOf(processor.books);
        return;
      }
      if (sealed) {
        progress.previousSeal = sealed.seal;
        closed.push(sealed.date);
      }
      if (isSmall && unindexed.length > 0) continue;
      options.onReach?.(end.position);
      await setImmediate();
      options.signal?.throwIfAborted();
    }
    throw notClosed(date, closed);
  }
}
