import type { RecordedEvent } from '@eventstore/db-client';
import { DamagedLogError, InputError, StoreError } from '../../errors.ts';
import { checkAppend, type Head, type LogRecord, PositionConflict, type Range, type Store } from '../store.ts';
import type { Address } from './address.ts';
import { appendEvents, bytesOf, PAGE_BYTES, type PageRequest, readPage } from './calls.ts';
import { ATTEMPTS, Connection } from './connection.ts';
import { eventOf, positionOf, recordOf } from './events.ts';
import { NoAnswer } from './failures.ts';

const EMPTY: Head = { written: 0, committed: 0 };
const FIRST_PAGE_COUNT = 64;
const LARGEST_PAGE_COUNT = 2048;
/** Few, so that a mistyped address is reported at once. */
const OPENING_ATTEMPTS = 4;

/** As many events as would fill a page if they were like the last ones, so that few are sent in vain. */
function countAfter(page: readonly RecordedEvent[]): number {
  const bytes = page.reduce((sum, event) => sum + bytesOf(event), 0);
  return Math.min(Math.ceil((PAGE_BYTES * page.length) / bytes), LARGEST_PAGE_COUNT);
}

/** A log as one EventStoreDB stream, in which a record's revision is its position less one. */
export class EsdbStore implements Store {
  private readonly connection: Connection;
  /** A head that the log has had. */
  private known = EMPTY;

  private constructor(
    private readonly address: Address,
    attempts: number,
  ) {
    this.connection = new Connection(address, attempts);
  }

  /** Refuses a stream that is something else. One that does not exist is created by the first append. */
  static async open(address: Address, attempts = ATTEMPTS): Promise<EsdbStore> {
    const store = new EsdbStore(address, attempts);
    try {
      const request: PageRequest = { from: 1, direction: 'forwards', maxCount: 1 };
      const [first] = await store.page(request, Math.min(attempts, OPENING_ATTEMPTS));
      if (first && !recordOf(first, address.name)) throw store.notALog();
      return store;
    } catch (error) {
      await store.close();
      throw error;
    }
  }

  /** Followers poll this, so it first asks for what lies past the known head: in a quiet log, that sends no event. */
  async head(): Promise<Head> {
    const { known } = this;
    if (known.written === 0) return this.findHead();
    const request: PageRequest = { from: known.written + 1, direction: 'forwards', maxCount: 1 };
    const later = await this.connection.persist('read', (client) => readPage(client, this.address, request));
    return later?.length === 0 ? known : this.findHead();
  }

  async *read({ after, through, types }: Range): AsyncGenerator<LogRecord> {
    for (let last = Math.max(after, 0), count = FIRST_PAGE_COUNT; last < through; ) {
      const request: PageRequest = { from: last + 1, direction: 'forwards', maxCount: Math.min(count, through - last) };
      let page = await this.page(request);
      // An empty page is the end of the log only if the head agrees.
      if (page.length === 0 && (await this.findHead()).written > last) page = await this.filledPage(request);
      if (page.length === 0) return;
      for (const event of page) {
        last = positionOf(event);
        // Where the server has removed events, it gives later ones in their place.
        if (last > through) return;
        const record = this.record(event);
        if (!types || types.includes(record.type)) yield record;
      }
      count = countAfter(page);
    }
  }

  async append(records: readonly LogRecord[]): Promise<void> {
    if (records.length === 0) return;
    checkAppend(records);
    const { name, tls, credentials } = this.address;
    if (tls && !credentials) throw new InputError(`to write to ${name} over TLS, put user:password@ in its URL`);

    const after = records[0].position - 1;
    const last = records[records.length - 1];
    const events = records.map(eventOf);
    const end = await this.connection.persist('write', (client) => appendEvents(client, this.address, after, events));
    // A conflict makes the writer decide its submissions again, so first be sure that no earlier try recorded them.
    if (end === last.position || (await this.holds(last.position, events[events.length - 1].id))) {
      if (last.endsCommit) this.known = { written: last.position, committed: last.position };
      return;
    }
    if (end === undefined && (await this.findHead()).written !== after) throw new PositionConflict();
    throw new StoreError(
      `cannot write the log ${name}: events have been deleted from the stream, so its revisions are no longer the ` +
        "log's positions. Use a stream that has never been deleted or truncated.",
    );
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  /** Reads back from the end to the last record that ends a commit, which is nearly always the first one met. */
  private async findHead(): Promise<Head> {
    let written = 0;
    let committed = 0;
    for (let request: PageRequest | undefined = { from: 'end', direction: 'backwards', maxCount: 1 }; request; ) {
      const records: LogRecord[] = (await this.filledPage(request)).map((event) => this.record(event));
      written ||= records.at(0)?.position ?? 0;
      committed = records.find(({ endsCommit }) => endsCommit)?.position ?? 0;
      const from: number = committed > 0 ? 0 : (records.at(-1)?.position ?? 1) - 1;
      const maxCount: number = Math.min(4 * request.maxCount, FIRST_PAGE_COUNT);
      request = from > 0 ? { from, direction: 'backwards', maxCount } : undefined;
    }
    this.known = { written, committed };
    return this.known;
  }

  private async holds(position: number, id: string): Promise<boolean> {
    const request: PageRequest = { from: position, direction: 'forwards', maxCount: 1 };
    let page = await this.page(request);
    if (page.length === 0 && (await this.findHead()).written >= position) page = await this.filledPage(request);
    return page.some((event) => event.id === id && positionOf(event) === position);
  }

  private async page(request: PageRequest, attempts?: number): Promise<RecordedEvent[]> {
    return (await this.connection.persist('read', (client) => readPage(client, this.address, request), attempts)) ?? [];
  }

  /** A page that can be empty only if there is no stream. Any other empty answer is a drop. */
  private filledPage(request: PageRequest): Promise<RecordedEvent[]> {
    return this.connection.persist('read', async (client) => {
      const page = await readPage(client, this.address, request);
      if (page?.length === 0) throw new NoAnswer('the server ended a read early');
      return page ?? [];
    });
  }

  private record(event: RecordedEvent): LogRecord {
    const record = recordOf(event, this.address.name);
    if (record) return record;
    if (event.revision === 0n) throw this.notALog();
    throw new DamagedLogError(positionOf(event), 'the event there was not written by Novate');
  }

  private notALog(): InputError {
    return new InputError(`${this.address.name} is not a Novate log. It was left untouched.`);
  }
}
