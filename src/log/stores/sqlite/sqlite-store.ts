import { accessSync, constants, existsSync, rmSync, statfsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError, messageOf, NovateError, StoreError } from '../../../errors.ts';
import { decodeOpening, type StoredOpening } from '../../day-export.ts';
import type { Tip } from '../store.ts';
import {
  checkAppend,
  FORMAT_VERSION,
  type Head,
  type LogRecord,
  PositionConflict,
  type Range,
  type RecordSize,
  type Store,
} from '../store.ts';
import type { Database } from './database.ts';
import { appender, beginWriting, connect, holdsLog, inserter, leave, pager } from './log-file.ts';
import { readableCopy } from './readable-copy.ts';
import { FileWriterQueue } from './writer-queue.ts';

function prepare(db: Database) {
  return {
    insert: inserter(db),
    append: appender(db),
    head: db.prepare<Head>(`SELECT
      (SELECT coalesce(max(position), 0) FROM events) AS written,
      coalesce((SELECT position FROM events WHERE ends_commit ORDER BY position DESC LIMIT 1), 0) AS committed`),
    hash: db.prepare<string>('SELECT lower(hex(hash)) FROM events WHERE position = ?').pluck(),
    sizes: db.prepare<RecordSize>(`
      SELECT position, type, length(body) AS bytes FROM events
      WHERE position > :after AND position <= :through AND (length(body) > 1000 OR type = 'DaySealed')
      ORDER BY position LIMIT 10000`),
    page: pager(db),
  };
}

/** All that was written is durable, but not in the one file. */
export class UnfinishedFile extends StoreError {
  constructor(name: string, cause: unknown) {
    super(
      `cannot write the log ${name}: ${messageOf(cause)}. What was recorded is safe, but partly in ${name}-wal. ` +
        'Keep the two together, make room, and run the command again.',
      { cause },
    );
  }
}

/** The embedded store: one file. It is created by the first append, so merely opening it leaves no trace. */
export class SqliteStore implements Store {
  private db: Database | undefined;
  private statements: ReturnType<typeof prepare> | undefined;
  private writing = false;
  private isExport = false;
  /** The file as it was last seen, and its last record. */
  private seen: { inode: bigint; size: bigint; tip?: Tip } | undefined;
  private isReplaced = false;
  private hasFailedToWrite = false;
  private readonly copy: string | undefined;
  readonly queue: FileWriterQueue;

  /** `name` is what messages call the file. */
  constructor(
    private readonly path: string,
    private readonly name = path,
  ) {
    this.copy = readableCopy(path);
    this.queue = new FileWriterQueue(`${path}.turns`);
  }

  async head(): Promise<Head> {
    return this.guarded('read', () => {
      const statements = this.opened();
      this.checkSameFile();
      const head = statements?.head.get() ?? { written: 0, committed: 0 };
      const hash = this.seen?.tip?.position === head.written ? undefined : statements?.hash.get(head.written);
      if (this.seen && hash) this.seen.tip = { position: head.written, hash };
      return head;
    });
  }

  hashAt(position: number): string | undefined {
    return this.guarded('read', () => this.opened()?.hash.get(position));
  }

  /** It stops at damage, which reading will then meet in its place. */
  *sizes({ after, through }: Range): Generator<RecordSize> {
    try {
      for (let from = after; from < through; ) {
        const page = this.opened()?.sizes.all({ after: from, through }) ?? [];
        yield* page;
        from = page.at(-1)?.position ?? through;
      }
    } catch {}
  }

  async *read({ after, through }: Range): AsyncGenerator<LogRecord> {
    for (let from = after; from < through; ) {
      const page = this.guarded('read', () => this.opened()?.page({ after: from, through }) ?? []);
      from = page.at(-1)?.position ?? through;
      yield* page;
    }
  }

  async append(records: readonly LogRecord[]): Promise<void> {
    if (records.length === 0) return;
    checkAppend(records);
    this.hasFailedToWrite = true;
    const isWritten = this.guarded('write', () => {
      this.checkSameFile();
      const isWritten = this.forWriting().append(records);
      this.checkSameFile();
      return isWritten;
    });
    this.hasFailedToWrite = false;
    if (!isWritten) throw new PositionConflict();
  }

  /** After a failure it tries a write that changes nothing, so that it also finds out when the cause has gone. */
  checkWritable(): void {
    this.guarded('write', () => {
      for (const path of [dirname(this.path), this.path].filter(existsSync)) accessSync(path, constants.W_OK);
      if (!this.hasFailedToWrite) return;
      if (statfsSync(dirname(this.path)).bavail === 0) throw new Error('the disk is full');
      this.forWriting();
      this.db?.pragma(`user_version = ${FORMAT_VERSION}`);
      this.hasFailedToWrite = false;
    });
  }

  /** The opening books, if the file is a day's export. */
  opening(): StoredOpening | undefined {
    return this.guarded('read', () => {
      if (!this.opened() || !this.db?.prepare("SELECT 1 FROM sqlite_schema WHERE name = 'opening'").get())
        return undefined;
      this.isExport = true;
      const row = this.db
        .prepare<{ books: Buffer; first: number; digest?: string }>(
          'SELECT *, (SELECT min(position) FROM events) AS first FROM opening',
        )
        .get();
      return { ...decodeOpening(row?.books ?? new Uint8Array(), row?.first ?? 1), statedDigest: row?.digest };
    });
  }

  /** Starts an export with the last records of the day before, wherever in the log they lie. */
  beginExport(previous: readonly LogRecord[]): void {
    this.guarded('write', () => {
      for (const record of previous) this.forWriting().insert(record);
    });
  }

  endExport(opening: Uint8Array, digest: string): void {
    this.guarded('write', () =>
      this.db
        ?.exec('CREATE TABLE opening (books BLOB NOT NULL, digest TEXT NOT NULL) STRICT')
        .prepare('INSERT INTO opening VALUES (?, ?)')
        .run(opening, digest),
    );
  }

  async close(): Promise<void> {
    try {
      if (this.db && !this.wasReplaced()) leave(this.db, this.writing);
    } catch (error) {
      // A file that has been removed meanwhile is not wanted any more.
      if (existsSync(this.path)) throw new UnfinishedFile(this.name, error);
    } finally {
      this.db?.close();
      this.db = this.statements = this.seen = undefined;
      this.isReplaced = false;
      this.writing = false;
      if (this.copy) rmSync(dirname(this.copy), { recursive: true, force: true });
    }
  }

  /** Another file may have been moved into its place, or copied over it. A log never shrinks, and never changes its past. */
  private wasReplaced(): boolean {
    if (this.isReplaced || !this.statements || this.copy) return this.isReplaced;
    const { seen } = this;
    const now = statSync(this.path, { bigint: true, throwIfNoEntry: false });
    const isMoved = !now || (seen && now.ino !== seen.inode);
    this.isReplaced =
      isMoved ||
      (seen !== undefined && now.size < seen.size) ||
      (seen?.tip !== undefined && this.statements.hash.get(seen.tip.position) !== seen.tip.hash);
    if (now) this.seen = { ...seen, inode: now.ino, size: now.size };
    // What is still in the -wal file belongs to the old log, and would be taken for a part of the new one.
    if (isMoved) this.db?.pragma('wal_checkpoint(TRUNCATE)');
    return this.isReplaced;
  }

  private checkSameFile(): void {
    if (this.wasReplaced())
      throw new StoreError(
        `the log ${this.name} was replaced or removed while it was open; start again to open what is there now`,
      );
  }

  private forWriting(): ReturnType<typeof prepare> {
    if (this.isExport) throw new InputError(`${this.path} is a day's export, which takes no submissions`);
    if (this.copy) throw new StoreError(`cannot write the log ${this.path}: its folder is read-only`);
    if (!this.db) holdsLog(this.path);
    this.db ??= connect(this.path);
    if (!this.writing) beginWriting(this.db);
    this.writing = true;
    this.statements ??= prepare(this.db);
    return this.statements;
  }

  private opened(): ReturnType<typeof prepare> | undefined {
    if (this.statements || (!this.db && !holdsLog(this.copy ?? this.path))) return this.statements;
    this.db ??= connect(this.copy ?? this.path);
    // A crash while the log was being created rolls back to an empty file.
    if (this.db.pragma('application_id', { simple: true }) !== 0) this.statements = prepare(this.db);
    return this.statements;
  }

  private guarded<T>(doing: 'read' | 'write', work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof NovateError) throw error;
      throw new StoreError(`cannot ${doing} the log ${this.name}: ${messageOf(error)}`, { cause: error });
    }
  }
}
