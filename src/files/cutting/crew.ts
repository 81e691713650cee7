import { setImmediate } from 'node:timers/promises';
import { spareThreads, Thread } from '../../log/threads.ts';
import type { DiskFile } from '../containers/disk-file.ts';
import { THREADED_FROM_BYTES } from '../containers/hashing.ts';
import type { Column } from '../tables/table.ts';
import type { Cell } from '../values/cell.ts';
import { type Cut, type Dialect, EMPTY, type Plan, type Stretch } from './cut.ts';
import { Cutter } from './cutter.ts';
import { cellOfSpan } from './delimited.ts';
import { valueOfSpan } from './json.ts';
import { OVERRUN_BYTES, STRETCH_BYTES } from './scratch.ts';
import { TRAY_BYTES } from './tray.ts';

/** Short, because it often shows the decimal mark or the type, for which the rest is then cut. */
const FIRST_STRETCH_BYTES = 2 ** 14;
/** Stretches that may be cut ahead, so that no thread is left idle while this one works. */
const MOST_AHEAD = 32;

export type Answer = Stretch & Omit<Cut, 'columns'> & { readonly columns: readonly Column[] };

/** A copy of one thread's dictionaries. It must see every answer of that thread, in order. */
function mirror(cellOf: (text: string) => Cell): (stretch: Stretch, cut: Cut) => Answer {
  const byType = new Map<string | undefined, Cell[][]>();
  return (stretch, cut) => {
    const dictionaries = byType.get(stretch.plan?.type) ?? [];
    byType.set(stretch.plan?.type, dictionaries);
    const columns = cut.columns.map(({ fresh, firstFresh, ...cells }, index) => {
      if (firstFresh === EMPTY + 1 && dictionaries[index]?.length !== firstFresh)
        dictionaries[index] = [undefined, undefined];
      for (const text of fresh) dictionaries[index].push(cellOf(text));
      return { ...cells, spellings: dictionaries[index] };
    });
    return { ...stretch, ...cut, columns };
  };
}

/** Cuts a file on all cores. Each stretch starts where a record most likely does, which the caller must confirm. */
export class Crew {
  readonly cutHere: (stretch: Stretch) => Answer;
  private readonly threads: { thread: Thread<Stretch, Cut>; complete: ReturnType<typeof mirror> }[] = [];
  private readonly ahead: { answer?: Answer; promise?: Promise<Answer> }[] = [];
  private readonly freeTrays: SharedArrayBuffer[] = [];
  private readonly newMirror: () => ReturnType<typeof mirror>;

  constructor(
    private readonly file: DiskFile,
    private readonly dialect: Dialect,
    private start: number,
    private readonly planNow: () => Plan | undefined,
  ) {
    this.newMirror = () => mirror(dialect === 'json' ? valueOfSpan : cellOfSpan);
    const [cutter, complete] = [new Cutter(file, dialect), this.newMirror()];
    this.cutHere = (stretch) => complete(stretch, cutter.cut(stretch));
  }

  /** In the file's order. Each is good until the next is asked for. */
  async *answers(): AsyncGenerator<Answer> {
    const { ahead, file } = this;
    try {
      if (this.start < file.size) yield this.cutHere(this.nextStretch(FIRST_STRETCH_BYTES));
      for (let count = file.size < THREADED_FROM_BYTES ? 0 : spareThreads(); count > 0; count--) this.hire();
      while (ahead.length > 0 || this.start < file.size) {
        this.handOut();
        await setImmediate();
        const first = ahead.at(0);
        if (!first?.answer && this.start < file.size && ahead.length < 1.5 * MOST_AHEAD) {
          ahead.push({ answer: this.cutHere(this.nextStretch(STRETCH_BYTES)) });
          continue;
        }
        ahead.shift();
        const answer = first?.answer ?? (await first?.promise);
        if (!answer) continue;
        yield answer;
        this.freeTrays.push(answer.tray);
      }
    } finally {
      await Promise.all(this.threads.map(({ thread }) => thread.stop()));
    }
  }

  private hire(): void {
    const workerData = { descriptor: this.file.descriptor, dialect: this.dialect };
    const thread = new Thread<Stretch, Cut>(new URL('./worker.js', import.meta.url), workerData);
    this.threads.push({ thread, complete: this.newMirror() });
  }

  private handOut(): void {
    const { ahead, file, threads } = this;
    while (threads.length > 0 && ahead.length < MOST_AHEAD && this.start < file.size) {
      const { thread, complete } = threads.reduce((a, b) => (b.thread.backlog < a.thread.backlog ? b : a));
      const stretch = this.nextStretch(STRETCH_BYTES);
      const job: (typeof ahead)[number] = {};
      job.promise = thread.run(stretch).then((cut) => {
        job.answer = complete(stretch, cut);
        return job.answer;
      });
      job.promise.catch(() => {}); // answers that were asked for ahead may never be awaited
      ahead.push(job);
    }
  }

  private nextStretch(bytes: number): Stretch {
    const { file, start } = this;
    const due = Math.min(start + bytes, file.size);
    const endOfRecord = this.dialect === 'json' ? /\}(?=\s*,?\s*\{)/ : /\r*\n|\r(?=[^\r\n])/;
    const found = endOfRecord.exec(file.read(due, OVERRUN_BYTES).toString('latin1'));
    this.start = found ? due + found.index + found[0].length : due;
    return {
      start,
      end: this.start,
      plan: this.planNow(),
      tray: this.freeTrays.pop() ?? new SharedArrayBuffer(TRAY_BYTES),
    };
  }
}
