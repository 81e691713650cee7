import { type Packed, packAll } from '../../events/batching.ts';
import type { Origin } from '../../events/published.ts';
import type { Submission } from '../../events/vocabulary.ts';
import { type SubmitResult, Summary } from './summary.ts';
import type { Writer } from './writer.ts';

interface Request {
  readonly events: readonly Packed[];
  acknowledged: number;
  readonly origin: Origin | undefined;
  readonly summary: Summary;
}

/** Records submissions. Calls that arrive while the writer is busy share its next append and its wait for the disk. */
export class GroupCommit {
  private gathering: { requests: Request[]; done: Promise<void> } | undefined;

  constructor(private readonly writer: Writer) {}

  async submit(submissions: readonly Submission[], origin?: Origin): Promise<SubmitResult> {
    const summary = new Summary();
    const events = [...packAll(submissions)];
    this.gathering ??= this.gather();
    this.gathering.requests.push({ events, acknowledged: 0, origin, summary });
    await this.gathering.done;
    return summary.result;
  }

  private gather() {
    const requests: Request[] = [];
    const done = this.writer
      .work(async (desk) => {
        await new Promise(setImmediate); // lets the requests that are already on their way join
        if (this.gathering?.requests === requests) this.gathering = undefined;
        for (const request of requests) {
          for (const packed of request.events.slice(request.acknowledged)) {
            await desk.enter({ ...packed, origin: request.origin }, (receipt) => {
              request.summary.add(receipt);
              request.acknowledged++;
            });
          }
        }
      })
      .finally(() => {
        if (this.gathering?.requests === requests) this.gathering = undefined;
      });
    return { requests, done };
  }
}
