import { pack } from '../../../events/batching.ts';
import type { Books } from '../../../projections/books.ts';
import { DamagedLogError } from '../../errors.ts';
import { decodeRecord } from '../../log/chain/chain.ts';
import type { Receipt } from '../../log/chain/receipt.ts';
import { asSubmission } from '../../log/chain/receipt.ts';
import { booksAt } from '../../log/history.ts';
import type { Log } from '../../log/log.ts';
import { inAppends, MAX_APPEND_BYTES, PositionConflict, recordBytes } from '../../log/stores/store.ts';
import { builtInEdition } from '../../rules/rulebook/edition.ts';
import { invalidEdition } from '../../rules/rulebook/editions.ts';
import type { Acknowledgement } from '../deciding/processor.ts';
import { type Commit, type Incoming, SubmissionProcessor } from '../deciding/processor.ts';
import { UsedIds } from '../duplicates/used-ids.ts';
import { needsFindings } from '../findings/findings.ts';
import { knownFaults, knownFaultsOfReversals } from './known-faults.ts';
import {
  endingWarnings,
  firstDayWarnings,
  replacementWarnings,
  resetWarnings,
  revisionWarnings,
  seedWarnings,
} from './warnings.ts';

/** Called once a submission is durable. */
export type Acknowledge = (acknowledgement: Acknowledgement) => void;

/**
 * Exclusive write access: the current books, and the calls that record submissions. `Writer.work` hands it to one task
 * at a time. A submission is decided at once and written later, so nothing may be reported as recorded before it has
 * been acknowledged.
 */
export interface WriteSession {
  /** Includes what has been submitted but is not durable yet. */
  readonly books: Books;
  /** Decides a submission at once, and appends it later, with others. */
  submit(incoming: Incoming, acknowledge?: Acknowledge): Promise<Receipt>;
  /** Makes all that was submitted durable. */
  flush(): Promise<void>;
  /** After many rows, keeps the books in the cache, so that the next program need not fold those rows again. */
  saveIntradaySnapshot(): Promise<void>;
}

export interface PendingCommit extends Commit {
  readonly acknowledge?: Acknowledge;
}

/** Appends commits in groups, and decides the next group while one is on its way to the store. */
export class PipelinedSession implements WriteSession {
  private readonly ids: UsedIds;
  private readonly processor: SubmissionProcessor;
  private readonly unsaved = new Map<number, PendingCommit>();
  /** Of the unsaved commits that have not been sent. */
  private unsentBytes = 0;
  /** The oldest of the unsaved, on their way into the log while the next are decided. */
  private sent: { commits: PendingCommit[]; written: Promise<void> } | undefined;
  /** Commits whose start is in the log, though another writer got in before their end. */
  partlyWritten: PendingCommit[] = [];

  constructor(
    private readonly log: Log,
    books: Books,
    tip: string,
    /** The last position known to be written. */
    public written: number,
    private readonly onCommit?: (position: number) => void,
  ) {
    this.ids = new UsedIds(log, books.position, (position) => this.unsaved.get(position)?.receipt);
    this.processor = new SubmissionProcessor(books, tip, this.ids, async (position) => {
      await this.flush();
      return booksAt(log, position);
    });
  }

  get books(): Books {
    return this.processor.books;
  }

  /** Goes on from later books, which hold what other writers have recorded. Nothing may be unsaved. */
  async resumeFrom(books: Books, tip: string): Promise<void> {
    await this.ids.catchUp(books.position);
    this.processor.books = books;
    this.processor.tip = tip;
    this.written = books.position;
  }

  async submit(incoming: Incoming, acknowledge?: Acknowledge): Promise<Receipt> {
    const bringsEdition =
      this.books.position === 0 && incoming.event.type === 'RulebookEdition' && !invalidEdition(incoming.event);
    if (this.books.position === 0 && !bringsEdition) await this.submit(pack(builtInEdition()));
    if (incoming.event.type === 'OpenDay' || incoming.event.type === 'RunCycle') await this.saveIntradaySnapshot();
    if (needsFindings(this.books, incoming.event)) await this.flush();
    const ifAccepted = [resetWarnings, replacementWarnings, endingWarnings, firstDayWarnings, knownFaults].flatMap(
      (of) => of(this.books, incoming.event),
    );
    if (incoming.event.type === 'OpenDay')
      ifAccepted.push(...(await seedWarnings(this.log, this.ids.saved, incoming.event.seed)));
    const commit = await this.processor.commit(incoming);
    const { receipt } = commit;
    ifAccepted.push(...knownFaultsOfReversals(this.books, commit.records));
    const warnings = [...commit.warnings, ...revisionWarnings(this.books), ...(receipt.accepted > 0 ? ifAccepted : [])];
    this.unsaved.set(receipt.position, { ...commit, warnings, acknowledge });
    for (const record of commit.records) this.unsentBytes += recordBytes(record);
    if (commit.snapshot) await this.flush();
    else if (this.unsentBytes >= MAX_APPEND_BYTES / 2) await this.send();
    return receipt;
  }

  /** Decides a half-written commit again. The rules are pure, so its missing tail is what the first writer meant. */
  async finishPartialCommit(): Promise<void> {
    const first = await this.log.recordAt(this.books.position + 1);
    const recorded = decodeRecord(first);
    const commit = await this.processor.commit({
      event: asSubmission(recorded),
      body: first.body,
      origin: recorded.origin,
    });
    const last = await this.log.recordAt(this.written);
    if (commit.records.at(last.position - first.position)?.hash !== last.hash) {
      throw new DamagedLogError(first.position, 'the unfinished commit there is not what its submission gives');
    }
    this.unsaved.set(first.position, commit);
    await this.flush();
  }

  async flush(): Promise<void> {
    await this.send();
    await this.acknowledgeSent();
  }

  /** Waits for what has been sent. Only here does it count as saved, so that nothing shifts under a decision. */
  async acknowledgeSent(): Promise<void> {
    if (!this.sent) return;
    const { commits, written } = this.sent;
    await written;
    this.sent = undefined;
    for (const { receipt } of commits) this.unsaved.delete(receipt.position);
    await this.log.ask(commits[0].receipt.position - 1, () => undefined);
    this.log.index(commits.map(({ receipt }) => receipt));
    this.ids.savedThrough(this.written);
    for (const { receipt, warnings, snapshot, acknowledge } of commits) {
      if (snapshot && receipt.sealed) this.log.keepSnapshot(receipt.sealed.digest, snapshot);
      acknowledge?.({ receipt, warnings });
    }
  }

  private async send(): Promise<void> {
    await this.acknowledgeSent();
    if (this.unsaved.size === 0) return;
    const commits = [...this.unsaved.values()];
    this.unsentBytes = 0;
    this.sent = { commits, written: this.write(commits) };
    this.sent.written.catch(() => {}); // a failure shows when it is waited for
  }

  private async write(commits: readonly PendingCommit[]): Promise<void> {
    try {
      const records = commits.flatMap((commit) => commit.records).filter(({ position }) => position > this.written);
      for (const append of inAppends(records)) {
        await this.log.store.append(append);
        this.written += append.length;
      }
    } catch (error) {
      if (error instanceof PositionConflict) this.written += error.written;
      this.partlyWritten = commits.filter(({ receipt }) => receipt.position <= this.written);
      throw error;
    }
    this.onCommit?.(this.written);
  }

  async saveIntradaySnapshot(): Promise<void> {
    if (!this.log.location || this.books.rowsSinceSnapshot < this.log.tuning.snapshotFromRows) return;
    await this.flush();
    await this.log.keepIntradaySnapshot(this.books.position, this.books.snapshot());
  }
}
