import { setImmediate } from 'node:timers/promises';
import { SHARED_BUFFER_BYTES } from '../../threads/shared-buffer.ts';
import { Thread } from '../../threads/threads.ts';
import type { Tuning } from '../../threads/tuning.ts';
import type { DiskFile } from '../containers/disk-file.ts';
import type { BlockColumn } from '../tables/table.ts';
import type { Cell } from '../values/cell.ts';
import { cellOfSpan } from './delimited.ts';
import { valueOfSpan } from './json.ts';
import { type Chunk, type Dialect, EMPTY, type TablePlan, type Tokenized } from './protocol.ts';
import { OVERRUN_BYTES } from './scratch.ts';
import { Tokenizer } from './tokenizer.ts';

/** Short, because it often shows the decimal mark or the type, for which the rest is then tokenized. */
const FIRST_CHUNK_BYTES = 2 ** 14;
/** Chunks that may be tokenized ahead, so that no thread is left idle while this one works. */
const MOST_AHEAD = 32;

export type TokenizedChunk = Chunk & Omit<Tokenized, 'columns'> & { readonly columns: readonly BlockColumn[] };

/** A copy of one thread's dictionaries. It must see every answer of that thread, in order. */
function mirror(cellOf: (text: string) => Cell): (chunk: Chunk, tokenized: Tokenized) => TokenizedChunk {
  const byType = new Map<string | undefined, Cell[][]>();
  return (chunk, tokenized) => {
    const dictionaries = byType.get(chunk.plan?.type) ?? [];
    byType.set(chunk.plan?.type, dictionaries);
    const columns = tokenized.columns.map(({ fresh, firstFresh, ...cells }, index) => {
      if (firstFresh === EMPTY + 1 && dictionaries[index]?.length !== firstFresh)
        dictionaries[index] = [undefined, undefined];
      for (const text of fresh) dictionaries[index].push(cellOf(text));
      return { ...cells, distinct: dictionaries[index] };
    });
    return { ...chunk, ...tokenized, columns };
  };
}

/** Tokenizes a file on all cores. Each chunk starts where a record most likely does, which the caller must confirm. */
export class TokenizerPool {
  readonly tokenizeHere: (chunk: Chunk) => TokenizedChunk;
  private readonly threads: { thread: Thread<Chunk, Tokenized>; complete: ReturnType<typeof mirror> }[] = [];
  private readonly ahead: { answer?: TokenizedChunk; promise?: Promise<TokenizedChunk> }[] = [];
  private readonly freeBuffers: SharedArrayBuffer[] = [];
  private readonly newMirror: () => ReturnType<typeof mirror>;

  constructor(
    private readonly file: DiskFile,
    private readonly dialect: Dialect,
    private start: number,
    private readonly planNow: () => TablePlan | undefined,
    private readonly tuning: Tuning,
  ) {
    this.newMirror = () => mirror(dialect === 'json' ? valueOfSpan : cellOfSpan);
    const [tokenizer, complete] = [new Tokenizer(file, dialect), this.newMirror()];
    this.tokenizeHere = (chunk) => complete(chunk, tokenizer.tokenize(chunk));
  }

  /** In the file's order. Each is good until the next is asked for. */
  async *answers(): AsyncGenerator<TokenizedChunk> {
    const { ahead, file } = this;
    const { threads, threadsFromBytes, chunkBytes } = this.tuning;
    try {
      if (this.start < file.size) yield this.tokenizeHere(this.nextChunk(Math.min(FIRST_CHUNK_BYTES, chunkBytes)));
      for (let count = file.size < threadsFromBytes ? 1 : threads; count > 1; count--) this.startThread();
      while (ahead.length > 0 || this.start < file.size) {
        this.sendChunks();
        await setImmediate();
        const first = ahead.at(0);
        if (!first?.answer && this.start < file.size && ahead.length < 1.5 * MOST_AHEAD) {
          ahead.push({ answer: this.tokenizeHere(this.nextChunk(chunkBytes)) });
          continue;
        }
        ahead.shift();
        const answer = first?.answer ?? (await first?.promise);
        if (!answer) continue;
        yield answer;
        this.freeBuffers.push(answer.output);
      }
    } finally {
      await Promise.all(this.threads.map(({ thread }) => thread.stop()));
    }
  }

  private startThread(): void {
    const workerData = { descriptor: this.file.descriptor, dialect: this.dialect };
    const thread = new Thread<Chunk, Tokenized>('files/tokenizer/worker', workerData);
    this.threads.push({ thread, complete: this.newMirror() });
  }

  private sendChunks(): void {
    const { ahead, file, threads } = this;
    while (threads.length > 0 && ahead.length < MOST_AHEAD && this.start < file.size) {
      const { thread, complete } = threads.reduce((a, b) => (b.thread.backlog < a.thread.backlog ? b : a));
      const chunk = this.nextChunk(this.tuning.chunkBytes);
      const job: (typeof ahead)[number] = {};
      job.promise = thread.run(chunk).then((tokenized) => {
        this.tuning.onUse?.('tokenizer threads');
        job.answer = complete(chunk, tokenized);
        return job.answer;
      });
      job.promise.catch(() => {}); // answers that were asked for ahead may never be awaited
      ahead.push(job);
    }
  }

  private nextChunk(bytes: number): Chunk {
    const { file, start } = this;
    const due = Math.min(start + bytes, file.size);
    const endOfRecord = this.dialect === 'json' ? /\}(?=\s*,?\s*\{)/ : /\r*\n|\r(?=[^\r\n])/;
    const found = endOfRecord.exec(file.read(due, OVERRUN_BYTES).toString('latin1'));
    this.start = found ? due + found.index + found[0].length : due;
    return {
      start,
      end: this.start,
      plan: this.planNow(),
      output: this.freeBuffers.pop() ?? new SharedArrayBuffer(SHARED_BUFFER_BYTES),
    };
  }
}
