import { Thread } from '../../threads/threads.ts';
import { Problem } from '../problems.ts';
import type { Answer, Job } from './work.ts';

type Worker = Thread<Job, Answer>;

/** Threads that read the log on their own connections, so that no reading ever holds up the writer. */
export class WorkerPool {
  private readonly idle: Worker[] = [];
  private readonly busy = new Set<Worker>();
  private readonly waiting: (() => void)[] = [];
  private running = 0;
  private stopped = false;

  constructor(
    private readonly location: string,
    private readonly limits: { threads: number; waiting: number; seconds: number },
  ) {}

  get load(): number {
    return this.running + this.waiting.length;
  }

  /** The job's result as JSON text. */
  async run(job: Job): Promise<string> {
    const { threads, waiting } = this.limits;
    if (this.load >= threads + waiting)
      throw new Problem(429, `${this.load} such requests are running or waiting, which is the limit`);
    if (this.running < threads) this.running++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      const answer = await this.runInTime(job);
      if ('json' in answer) return answer.json;
      throw answer.status === undefined ? new Error(answer.detail) : new Problem(answer.status, answer.detail);
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.running--;
    }
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await Promise.all([...this.idle.splice(0), ...this.busy].map((thread) => thread.stop()));
  }

  /** A job that overruns is ended with its thread, since the rules never pause to be asked. */
  private async runInTime(job: Job): Promise<Answer> {
    const stopping = new Problem(503, 'the server is stopping');
    if (this.stopped) throw stopping;
    const thread = this.idle.pop() ?? new Thread('server/jobs/worker', this.location);
    this.busy.add(thread);
    let overran = false;
    const timer = setTimeout(() => {
      overran = true;
      void thread.stop();
    }, 1000 * this.limits.seconds);
    try {
      const answer = await thread.run(job);
      if (!overran) this.idle.push(thread);
      return answer;
    } catch (error) {
      if (overran) throw new Problem(503, `it was ended after ${this.limits.seconds} seconds, which is the limit`);
      throw this.stopped ? stopping : error;
    } finally {
      clearTimeout(timer);
      this.busy.delete(thread);
    }
  }
}
