import { pack } from '../../events/batching.ts';
import type { Books } from '../../projections/books.ts';
import { DamagedLogError } from '../errors.ts';
import { decodeRecord } from '../log/chain.ts';
import { booksAt } from '../log/history.ts';
import { asSubmission, type Log } from '../log/log.ts';
import type { Receipt } from '../log/receipt.ts';
import { inAppends, MAX_APPEND_BYTES, PositionConflict, recordBytes } from '../log/store.ts';
import { builtInEdition } from '../rules/rulebook/edition.ts';
import { invalidEdition } from '../rules/rulebook/editions.ts';
import { Clerk, type Commit, type Entry } from './clerk.ts';
import { faultBehind } from './faults/fault.ts';
import { needsFindings } from './findings/findings.ts';
import { UsedIds } from './used-ids.ts';
import { resetWarnings, revisionWarnings, seedWarnings } from './warnings.ts';

const WAYPOINT_FROM_ROWS = 250_000;

const DAY_STEPS = ['OpenDay', 'RunCycle', 'CloseDay'];

/** The writer's books and pen, lent to one piece of work at a time. */
export interface Desk {
  /** Includes what has been entered but is not durable yet. */
  readonly books: Books;
  /** Decides an entry at once, and appends it with others. `acknowledge` is called when it is durable. */
  enter(entry: Entry, acknowledge?: (receipt: Receipt) => void): Promise<Receipt>;
  /** Makes all that was entered durable. */
  flush(): Promise<void>;
  /** After many rows, keeps the books in the cache: the next program then need not fold them, and a replay can be shared. */
  leaveWaypoint(): Promise<void>;
}

export interface Unsaved extends Commit {
  readonly acknowledge?: (receipt: Receipt) => void;
}

export class OpenDesk implements Desk {
  private readonly ids: UsedIds;
  private readonly clerk: Clerk;
  private readonly unsaved = new Map<number, Unsaved>();
  /** Of the unsaved commits that have not been sent. */
  private unsentBytes = 0;
  /** The oldest of the unsaved, on their way into the log while the next are decided. */
  private sent: { commits: Unsaved[]; written: Promise<void> } | undefined;
  /** Commits whose start is in the log, though another writer got in before their end. */
  overtaken: Unsaved[] = [];

  constructor(
    private readonly log: Log,
    books: Books,
    tip: string,
    /** The last position known to be written. */
    public written: number,
    private readonly onCommit?: (position: number) => void,
  ) {
    this.ids = new UsedIds(log, books.position, (position) => this.unsaved.get(position)?.receipt);
    this.clerk = new Clerk(books, tip, this.ids, async (position) => {
      await this.flush();
      return booksAt(log, position);
    });
  }

  get books(): Books {
    return this.clerk.books;
  }

  /** Goes on from later books, which hold what other writers have recorded. Nothing may be unsaved. */
  async takeUp(books: Books, tip: string): Promise<void> {
    await this.ids.catchUp(books.position);
    this.clerk.books = books;
    this.clerk.tip = tip;
    this.written = books.position;
  }

  async enter(entry: Entry, acknowledge?: Unsaved['acknowledge']): Promise<Receipt> {
    const bringsEdition =
      this.books.position === 0 && entry.event.type === 'RulebookEdition' && !invalidEdition(entry.event);
    if (this.books.position === 0 && !bringsEdition) await this.enter(pack(builtInEdition()));
    if (entry.event.type === 'OpenDay' || entry.event.type === 'RunCycle') await this.leaveWaypoint();
    if (needsFindings(this.books, entry.event)) await this.flush();
    const warnings = resetWarnings(this.books, entry.event);
    if (entry.event.type === 'OpenDay')
      warnings.push(...(await seedWarnings(this.log, this.ids.saved, entry.event.seed)));
    const commit = await this.clerk.commit(entry);
    const { receipt } = commit;
    receipt.warnings.push(...revisionWarnings(this.books), ...(receipt.accepted > 0 ? warnings : []));
    // The books were opened again from the log for that refusal, so all before it is there.
    if (DAY_STEPS.includes(entry.event.type) && receipt.refusals.at(0)?.code === 'amount-too-large')
      receipt.fault = await faultBehind(this.ids, await booksAt(this.log, receipt.position - 1), entry.event);
    this.unsaved.set(commit.receipt.position, { ...commit, acknowledge });
    for (const record of commit.records) this.unsentBytes += recordBytes(record);
    if (commit.snapshot) await this.flush();
    else if (this.unsentBytes >= MAX_APPEND_BYTES / 2) await this.send();
    return commit.receipt;
  }

  /** Decides a half-written commit again. The rules are pure, so its missing tail is what the first writer meant. */
  async finishTail(): Promise<void> {
    const first = await this.log.recordAt(this.books.position + 1);
    const recorded = decodeRecord(first);
    const commit = await this.clerk.commit({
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
    for (const { receipt, snapshot, acknowledge } of commits) {
      if (snapshot && receipt.sealed) this.log.keepSnapshot(receipt.sealed.digest, snapshot);
      acknowledge?.(receipt);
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

  private async write(commits: readonly Unsaved[]): Promise<void> {
    try {
      const records = commits.flatMap((commit) => commit.records).filter(({ position }) => position > this.written);
      for (const append of inAppends(records)) {
        await this.log.store.append(append);
        this.written += append.length;
      }
    } catch (error) {
      if (error instanceof PositionConflict) this.written += error.written;
      this.overtaken = commits.filter(({ receipt }) => receipt.position <= this.written);
      throw error;
    }
    this.onCommit?.(this.written);
  }

  async leaveWaypoint(): Promise<void> {
    if (!this.log.location || this.books.rowsSinceSnapshot < WAYPOINT_FROM_ROWS) return;
    await this.flush();
    await this.log.keepWaypoint(this.books.position, this.books.snapshot());
  }
}
