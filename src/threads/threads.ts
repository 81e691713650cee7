import { type MessagePort, parentPort, Worker } from 'node:worker_threads';
import { messageOf } from '../errors.ts';
import { packageFile } from '../package-files.ts';

/** `script` is a module's path under `src/`, without its ending. The program's own flags could keep it from starting. */
export const startWorker = (script: string, workerData: unknown, transferList: MessagePort[] = []): Worker =>
  new Worker(packageFile(`dist/src/${script}.js`), { workerData, transferList, execArgv: [] });

/** A worker thread that answers jobs in the order given. If it dies, every job that waits rejects at once with the cause. */
export class Thread<Job, Answer> {
  private readonly worker: Worker;
  private readonly waiting: { resolve(answer: Answer): void; reject(error: unknown): void }[] = [];
  private failure: unknown;

  constructor(script: string, workerData?: unknown) {
    this.worker = startWorker(script, workerData)
      .on('message', (answer: Answer) => {
        this.waiting.shift()?.resolve(answer);
        // An idle thread must not keep the program from ending.
        if (this.waiting.length === 0 && !this.failure) this.worker.unref();
      })
      .on('error', (error) => this.fail(new Error(`a worker thread failed: ${messageOf(error)}`, { cause: error })))
      .on('exit', () => this.fail(new Error('a worker thread stopped')));
  }

  get backlog(): number {
    return this.waiting.length;
  }

  run(job: Job): Promise<Answer> {
    const answer = new Promise<Answer>((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      if (this.waiting.push({ resolve, reject }) === 1) this.worker.ref();
      this.worker.postMessage(job);
    });
    answer.catch(() => {}); // answers that were asked for ahead may never be awaited
    return answer;
  }

  async stop(): Promise<void> {
    this.fail(new Error('a worker thread was stopped'));
    await this.worker.terminate();
  }

  private fail(error: unknown): void {
    this.failure ??= error;
    for (const { reject } of this.waiting.splice(0)) reject(this.failure);
  }
}

/**
 * The other end, for a worker's script. Answers are copied and never transferred: after one `ArrayBuffer` is detached,
 * V8 adds a check to every typed-array read on that thread.
 */
export function answerJobs<Job, Answer>(answerOf: (job: Job) => Answer | Promise<Answer>): void {
  parentPort?.on('message', async (job: Job) => parentPort?.postMessage(await answerOf(job)));
}
