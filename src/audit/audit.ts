import { setImmediate } from 'node:timers/promises';
import { rowCount } from '../../events/batching.ts';
import type { Books } from '../../projections/books.ts';
import { Clerk, type Commit } from '../engine/clerk.ts';
import { findingsOnRecord } from '../engine/findings/findings.ts';
import { requireKnownRules } from '../engine/known-rules.ts';
import { UsedIds } from '../engine/used-ids.ts';
import { DamagedLogError, InputError } from '../errors.ts';
import { decodeRecord, digestOf } from '../log/chain.ts';
import { notClosed, sealedBooksAt } from '../log/history.ts';
import { asSubmission, type Log } from '../log/log.ts';
import type { Receipt } from '../log/receipt.ts';
import type { LogRecord } from '../log/store.ts';
import { REVISION } from '../rules/rulebook/edition.ts';
import { revisionOf } from '../rules/superseded/revised.ts';
import { describeDifference } from './difference.ts';
import type { Findings, Relay } from './relay.ts';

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

async function redo(log: Log, clerk: Clerk, recorded: readonly LogRecord[]): Promise<Commit> {
  const first = decodeRecord(recorded[0]);
  const event = asSubmission(first);
  if (first.position === 1 && event.type !== 'RulebookEdition') throw new DamagedLogError(1, 'the log has no rulebook');
  requireKnownRules(clerk.books);
  // A later release adopted it, where this one would refuse. That is no damage.
  if (event.type === 'RulebookRevision' && recorded.at(1)?.type === 'RulebookAdopted' && event.revision > REVISION)
    throw new InputError(
      `the log goes on under revision ${event.revision} of the rules; upgrade Novate to decide on it`,
    );
  const commit = await clerk.commit({
    event,
    body: recorded[0].body,
    origin: first.origin,
    recorded,
    found: findingsOnRecord(log, recorded),
  });
  compare(recorded, commit.records);
  return commit;
}

/** Feeds recorded submissions through the rules again, up to a day's close, and holds the outcomes to the record. */
export class Audit {
  /** As far as it has got, also when it fails. */
  readonly found: Findings = {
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
  async run(books: Books, tip: string, through: number, relay?: Relay): Promise<void> {
    const { log, date, options, found } = this;
    const after = books.position;
    const clerk = new Clerk(books, tip, new UsedIds(log, after), (position) => sealedBooksAt(log, position));
    const closed: string[] = [];
    const unindexed: Receipt[] = [];
    for await (const recorded of log.commits(after, through, tip)) {
      const { receipt } = await redo(log, clerk, recorded);
      const { end, sealed } = receipt;
      const isSmall = recorded.length === 2 && rowCount(receipt.event) === 1;
      // Where the cache is missing, this spares reading the log a second time to build it.
      if (unindexed.push(receipt) === 1024 || !isSmall) log.index(unindexed.splice(0));
      found.through = end.position;
      found.submissions += rowCount(receipt.event);
      found.outcomes += recorded.length - 1;
      if (sealed?.date === date) {
        found.seal = sealed.seal;
        found.revision = revisionOf(clerk.books);
        return;
      }
      if (sealed) {
        found.previousSeal = sealed.seal;
        closed.push(sealed.date);
      }
      if (relay?.position === end.position) {
        const rest = await relay.handOver(end.hash, sealed?.digest ?? digestOf(clerk.books.snapshot()));
        if (rest) return this.adopt(rest);
      }
      if (isSmall && unindexed.length > 0) continue;
      options.onReach?.(end.position);
      await setImmediate();
      options.signal?.throwIfAborted();
    }
    throw notClosed(date, closed);
  }

  private adopt(rest: Findings): void {
    const { previousSeal, submissions, outcomes } = this.found;
    Object.assign(this.found, rest, {
      previousSeal: rest.previousSeal ?? previousSeal,
      submissions: submissions + rest.submissions,
      outcomes: outcomes + rest.outcomes,
    });
  }
}
