import type { EventData } from '@eventstore/db-client';
import { DamagedLogError, InputError, StoreError } from '../../../errors.ts';
import { Notices } from '../../notices.ts';
import { checkAppend, type Head, type LogRecord, Outage, PositionConflict, type Range, type Store } from '../store.ts';
import { type Address, warningsAbout } from './address.ts';
import { bytesOf, PAGE_BYTES, type PageRequest, type StoredEvent } from './calls.ts';
import { Connection } from './connection.ts';
import { endsCommit, eventOf, recordOf } from './events.ts';
import { RecentEvents } from './recent.ts';
import { RetentionGuard } from './retention.ts';
import { Stream } from './stream.ts';
import { StreamWriterQueue } from './writer-queue.ts';

const FIRST_PAGE_COUNT = 64;
const LARGEST_PAGE_COUNT = 2048;
/** Few, so that a mistyped address is reported at once. */
const OPENING_ATTEMPTS = 4;

/** As many events as would fill a page if they were like the last ones, so that few are sent in vain. */
function countAfter(page: readonly StoredEvent[]): number {
  const bytes = page.reduce((sum, event) => sum + bytesOf(event), 0);
  return Math.min(Math.ceil((PAGE_BYTES * page.length) / bytes), LARGEST_PAGE_COUNT);
}

/** A log as one EventStoreDB stream, in which a record's revision is its position less one. */
export class EsdbStore implements Store {
  readonly notices = new Notices();
  readonly queue: StreamWriterQueue;
  isMissing = false;
  private readonly stream: Stream;
  private readonly retention: RetentionGuard;
  /** The furthest head that the log has been seen to have. */
  private known: Head = { written: 0, committed: 0 };
  private isWriter = false;
  private readonly recent = new RecentEvents();

  private constructor(private readonly connection: Connection) {
    this.stream = new Stream(connection, connection.address.stream);
    this.retention = new RetentionGuard(this.stream, this.notices);
    this.queue = new StreamWriterQueue(connection, this.notices);
  }

  /** Refuses a stream that is something else. One that does not exist is created by the first append. */
  static async open(address: Address): Promise<EsdbStore> {
    const store = new EsdbStore(new Connection(address));
    for (const warning of warningsAbout(address)) store.notices.say(`warning: ${warning}`);
    try {
      const hasty = new Stream(
        store.connection,
        address.stream,
        Math.min(address.maxDiscoverAttempts, OPENING_ATTEMPTS),
      );
      const first = (await hasty.page({ from: 1, maxCount: 1 }))?.at(0);
      if (first && !recordOf(first, address.name)) throw store.notALog();
      if (first?.position !== 1) await store.retention.check('read');
      store.isMissing = first === undefined;
      return store;
    } catch (error) {
      store.connection.close();
      throw error;
    }
  }

  lead(): void {
    this.isWriter = true;
    this.connection.lead();
  }

  /** It first asks for what lies past the known head: in a quiet log, that sends no event. */
  async head(): Promise<Head> {
    if (this.isWriter) void this.retention.problem(); // so that the append does not wait for it
    const { known } = this;
    const later = known.written > 0 ? await this.stream.page({ from: known.written + 1, maxCount: 1 }) : undefined;
    return later?.length === 0 ? this.known : this.findHead();
  }

  async *read({ after, through }: Range): AsyncGenerator<LogRecord> {
    let last = Math.max(after, 0);
    for (let event = this.recent.at(last + 1); event && last < through; event = this.recent.at(last + 1)) {
      last++;
      yield this.record(event);
    }
    for (let coming = this.pageAfter(last, through, FIRST_PAGE_COUNT); ; ) {
      const page = await coming;
      if (page.length === 0) return;
      // The next page comes while this one is worked on.
      coming = this.pageAfter(page[page.length - 1].position, through, countAfter(page));
      coming.catch(() => undefined);
      // A writer that catches up reads the same few events for its index, its books and its ids.
      if (this.isWriter) for (const event of page) this.recent.add(event);
      // Where the server has removed events, it gives later ones in their place.
      for (const event of page) if (event.position <= through) yield this.record(event);
    }
  }

  async append(records: readonly LogRecord[]): Promise<void> {
    if (records.length === 0) return;
    checkAppend(records);
    this.lead();
    await this.retention.check('write');
    const last = records[records.length - 1];
    const events = records.map(eventOf);
    for (let written = 0; written < events.length; ) {
      const after = records[written].position - 1;
      const { isWritten, end } = await this.stream.append(after, events.slice(written));
      if (isWritten ? end !== last.position : end <= after && this.known.written >= after) await this.refuseAsDeleted();
      // A conflict makes the writer decide its submissions again, so first be sure that no earlier try recorded them.
      const ours = isWritten ? events.length - written : await this.countWritten(events.slice(written), after, end);
      if (ours === 0) throw new PositionConflict(written);
      written += ours;
    }
    this.note(last.position, records.findLast((record) => record.endsCommit)?.position);
  }

  watch(onCommit: (position: number) => void, signal: AbortSignal): void {
    let isBroken = false;
    const take = (event: StoredEvent): void => {
      this.recent.add(event);
      const isEnd = endsCommit(event);
      if (isEnd && !isBroken) this.note(event.position, event.position);
      // An event that cannot be read is announced too, so that the follower meets it.
      isBroken ||= isEnd === undefined;
      if (isEnd !== false) onCommit(event.position);
    };
    void this.stream.follow(this.known.committed, take, signal);
  }

  async close(): Promise<void> {
    const { replica, closed } = this.connection;
    if (replica && !closed.aborted)
      this.notices.say(`read up to position ${this.known.committed} from ${replica}, which may be behind the leader`);
    this.connection.close();
  }

  /** A call that was cut off can look whole to the server, which then keeps the events that had reached it. */
  private async countWritten(events: readonly EventData[], after: number, end: number): Promise<number> {
    const isOurs = async (count: number) => (await this.onceReplicated(after + count)).id === events[count - 1].id;
    let [ours, most] = [0, Math.min(events.length, end - after)];
    if (most <= 0 || !(await isOurs(1))) return 0;
    for (let count = most; ours < most; count = (ours + most + 1) >>> 1) {
      if (await isOurs(count)) ours = count;
      else most = count - 1;
    }
    return ours;
  }

  private note(written: number, committed = 0): Head {
    const { known } = this;
    this.known = { written: Math.max(written, known.written), committed: Math.max(committed, known.committed) };
    return this.known;
  }

  /** Reads back from the end to the last record that ends a commit, which is nearly always the first one met. */
  private async findHead(): Promise<Head> {
    let written = 0;
    let committed = 0;
    for (let request: PageRequest | undefined = { from: 'end', backwards: true, maxCount: 1 }; request; ) {
      const page: StoredEvent[] | undefined = await this.stream.page(request, true);
      if (!page && this.known.written > 0) await this.refuseAsDeleted();
      written ||= page?.at(0)?.position ?? 0;
      committed = page?.find((event) => this.record(event).endsCommit)?.position ?? 0;
      const from: number = committed > 0 ? 0 : (page?.at(-1)?.position ?? 1) - 1;
      const maxCount: number = Math.min(4 * request.maxCount, FIRST_PAGE_COUNT);
      request = from > 0 ? { from, backwards: true, maxCount } : undefined;
    }
    return this.note(written, committed);
  }

  private async pageAfter(last: number, through: number, count: number): Promise<StoredEvent[]> {
    if (last >= through) return [];
    const request: PageRequest = { from: last + 1, maxCount: Math.min(count, through - last) };
    const page = await this.stream.page(request);
    if (page?.at(0)?.position === last + 1) return page;
    if (page?.length || this.known.written > last) await this.retention.check('read');
    if (page?.length) return page;
    // An empty page is the end of the log only if the head agrees.
    const written = Math.max(this.known.written, (await this.stream.last())?.position ?? 0);
    return (written > last && (await this.stream.page(request, true))) || [];
  }

  /** The loser of a race can be refused before the winner's events can be read. */
  private async onceReplicated(position: number): Promise<StoredEvent> {
    const { name, defaultDeadline } = this.connection.address;
    for (const deadline = Date.now() + defaultDeadline; Date.now() < deadline; await this.connection.pause(10)) {
      const event = (await this.stream.page({ from: position, maxCount: 1 }))?.at(0);
      if (event) return event;
    }
    throw new Outage(
      `cannot write the log ${name}: an append at position ${position} has not been replicated. Check that more than ` +
        'half of the nodes are up. The last append may or may not have been recorded.',
    );
  }

  private async refuseAsDeleted(): Promise<never> {
    this.retention.forget();
    await this.retention.check(this.isWriter ? 'write' : 'read');
    throw new StoreError(
      `events have been deleted from ${this.connection.address.name}, so its revisions are no longer the log's ` +
        'positions. Copy a backup to another stream.',
    );
  }

  private record(event: StoredEvent): LogRecord {
    const record = recordOf(event, this.connection.address.name);
    if (record) return record;
    if (event.position === 1) throw this.notALog();
    throw new DamagedLogError(
      event.position,
      `the ${event.type} there was not written by Novate. The days closed before it can still be read by their date, ` +
        'and `novate copy <to> --through <date>` takes them to a new log',
    );
  }

  private notALog(): InputError {
    return new InputError(`${this.connection.address.name} is not a Novate log. It was left untouched.`);
  }
}
