import { availableParallelism } from 'node:os';
import { parentPort, Worker } from 'node:worker_threads';
import { InputError } from '../errors.ts';

const MOST_THREADS = 8;

/** How many threads may work beside the main one. Results never depend on it. */
export function spareThreads(): number {
  const asked = process.env.NOVATE_THREADS;
  if (asked !== undefined && !/^[1-9]\d{0,2}$/.test(asked))
    throw new InputError('NOVATE_THREADS must be a whole number from 1');
  // Run from its TypeScript source, as under test, the package has no script to start a thread with.
  if (import.meta.url.endsWith('.ts')) return 0;
  return (asked === undefined ? Math.min(availableParallelism(), MOST_THREADS) : Number(asked)) - 1;
}

/** A worker thread that answers jobs in the order given. */
export class Thread<Job, Answer> {
  private readonly worker: Worker;
  private readonly waiting: { resolve(answer: Answer): void; reject(error: unknown): void }[] = [];
  private failure: unknown;

  constructor(script: URL, workerData?: unknown) {
    // The program's own flags, such as --input-type, could keep the script from starting.
    this.worker = new Worker(script, { workerData, execArgv: [] })
      .on('message', (answer: Answer) => {
        this.waiting.shift()?.resolve(answer);
        // An idle thread must not keep the program from ending.
        if (this.waiting.length === 0 && !this.failure) this.worker.unref();
      })
      .on('error', (error) => this.fail(error))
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

/** The other end, for a worker's script. Answers are copied: once a thread has given one buffer away, V8 checks its every read of every other. */
export function answerJobs<Job, Answer>(
  answerOf: (job: Job) => Answer | Promise<Answer>,
  givenAway: (answer: Answer) => ArrayBuffer[] = () => [],
): void {
  parentPort?.on('message', async (job: Job) => {
    const answer = await answerOf(job);
    parentPort?.postMessage(answer, givenAway(answer));
  });
}
