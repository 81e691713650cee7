import type { Packed } from '../../events/batching.ts';
import { pack, rowCount } from '../../events/batching.ts';
import type { Submission, SubmissionInput } from '../../events/vocabulary.ts';
import { submissionSchema } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { refusedRows } from '../engine/operations/summary.ts';
import { pause, Writer } from '../engine/writing/writer.ts';
import { InputError } from '../errors.ts';
import { packAll } from '../files/columns/pack-all.ts';
import type { ReadOptions } from '../files/reader.ts';
import { UnreadableError } from '../files/unreadable.ts';
import { lookupsIn } from '../library/submit-file.ts';
import { Cache } from '../log/cache/cache.ts';
import type { Receipt } from '../log/chain/receipt.ts';
import { copyRecords } from '../log/copy.ts';
import { Log } from '../log/log.ts';
import { closing, writeNewLog } from '../log/saving.ts';
import { MemoryStore } from '../log/stores/memory-store.ts';
import { builtInEdition } from '../rules/rulebook/edition.ts';
import { defaultTuning } from '../threads/tuning.ts';

/**
 * One firm's log, built in memory from its files for a single calculation. It is an ordinary log, so the engine's own
 * rules give the answer. A submission that is refused would leave that answer wrong, so it is an error here.
 */
export class FirmLog {
  readonly writer: Writer;

  constructor(
    readonly signal: AbortSignal | undefined,
    readonly log = new Log(new MemoryStore(), defaultTuning(), new Cache(undefined, 2)),
  ) {
    this.writer = new Writer(log);
  }

  books(): Promise<Books> {
    return this.writer.work(async ({ books }) => books);
  }

  async branch(marking: Marking): Promise<FirmLog> {
    return new FirmLog(this.signal, this.log.branch(await this.log.end(), marking));
  }

  /** With the lookups that a reader needs. */
  reading(options: ReadOptions): ReadOptions {
    return { ...options, ...lookupsIn(this.writer, this.log, this.signal), signal: this.signal };
  }

  /** `placeOf` says where a row came from. */
  recordEvent(packed: Packed, placeOf?: (row: number) => FilePlace): Promise<Receipt> {
    return this.writer.work(async (session) => {
      const receipt = await session.submit(packed);
      const [refused] = refusedRows(receipt);
      await pause(session, this.signal);
      if (!refused) return receipt;
      const [place, reason] = [placeOf?.(refused.index), `the ${refused.type} is refused: ${refused.message}`];
      throw place ? new UnreadableError(place.file, reason, place.line) : new InputError(reason);
    }, this.signal);
  }

  async record(submissions: readonly Submission[], placeOf?: (index: number) => FilePlace): Promise<void> {
    let done = 0;
    for (const packed of packAll(submissions)) {
      await this.recordEvent(packed, placeOf && ((row) => placeOf(done + row)));
      done += rowCount(packed.event);
    }
  }

  submit(...inputs: SubmissionInput[]): Promise<void> {
    return this.record(inputs.map((input) => submissionSchema.parse(input)));
  }

  close(): Promise<void> {
    return this.submit({ type: 'RunCycle', cycle: 'day' }, { type: 'CloseDay' });
  }
}

export interface FilePlace {
  readonly file: string;
  readonly line?: number;
}

/** Does a calculation. With `out`, its log is kept under that name, which is checked first. */
export async function withFirmLog<T>(
  { out, signal }: { readonly out?: string; readonly signal?: AbortSignal },
  work: (firm: FirmLog) => Promise<T>,
): Promise<T> {
  const firm = new FirmLog(signal);
  return closing(firm.log, async () => {
    await firm.recordEvent(pack(builtInEdition()));
    if (out === undefined) return work(firm);
    return writeNewLog(out, async (store) => {
      const result = await work(firm);
      await copyRecords(firm.log, store, { after: 0, through: await firm.log.end() });
      return result;
    });
  });
}
