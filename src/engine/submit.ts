import { BATCH_ROWS, type Packed, packAll, rowCount } from '../../events/batching.ts';
import type { Origin } from '../../events/published.ts';
import type { Submission } from '../../events/vocabulary.ts';
import type { Desk } from './desk.ts';
import { type SubmitResult, Summary } from './summary.ts';
import type { Writer } from './writer.ts';

const MOST_TURNS = 16;

interface Request {
  /** A trade that came alone, and can share a batch. Anything else comes as `events`. */
  readonly trade: Submission | undefined;
  readonly events: readonly Packed[];
  acknowledged: number;
  readonly origin: Origin | undefined;
  readonly summary: Summary;
}

/** Neighbours that each hand in one trade under the same name go together. */
function runsOf(requests: readonly Request[]): Request[][] {
  const runs: Request[][] = [];
  for (const request of requests.filter(({ trade, acknowledged }) => !trade || acknowledged === 0)) {
    const run = runs.at(-1);
    const joins = request.trade && run?.[0].trade && run[0].origin?.by === request.origin?.by;
    if (joins && run.length < BATCH_ROWS) run.push(request);
    else runs.push([request]);
  }
  return runs;
}

async function enterEvents(desk: Desk, request: Request): Promise<void> {
  for (const packed of request.events.slice(request.acknowledged)) {
    await desk.enter({ ...packed, origin: request.origin }, (receipt) => {
      request.summary.add(receipt);
      request.acknowledged++;
    });
  }
}

/** A batch is decided row by row, so each trade gets the verdict that it would have had alone. */
async function enterTrades(desk: Desk, run: Request[]): Promise<void> {
  for (const packed of packAll(run.flatMap(({ trade }) => trade ?? []))) {
    const sharers = run.splice(0, rowCount(packed.event));
    await desk.enter({ ...packed, origin: sharers[0].origin }, (receipt) => {
      for (const [row, request] of sharers.entries()) {
        request.summary.addRow(receipt, row);
        request.acknowledged++;
      }
    });
  }
}

/** Records submissions. Calls that arrive while the writer is busy share its next append and its wait for the disk. */
export class GroupCommit {
  private gathering: { requests: Request[]; done: Promise<void> } | undefined;

  constructor(private readonly writer: Writer) {}

  async submit(submissions: readonly Submission[], origin?: Origin): Promise<SubmitResult> {
    const summary = new Summary();
    const trade = submissions.length === 1 && submissions[0].type === 'Trade' ? submissions[0] : undefined;
    const events = trade ? [] : [...packAll(submissions)];
    this.gathering ??= this.gather();
    this.gathering.requests.push({ trade, events, acknowledged: 0, origin, summary });
    await this.gathering.done;
    return summary.result;
  }

  private gather() {
    const requests: Request[] = [];
    const done = this.writer
      .work(async (desk) => {
        // Requests that are already on their way join, for as long as each turn brings more.
        for (let turns = 0, joined = 0; turns < MOST_TURNS && requests.length > joined; turns++) {
          joined = requests.length;
          await new Promise(setImmediate);
        }
        if (this.gathering?.requests === requests) this.gathering = undefined;
        for (const run of runsOf(requests)) await (run[0].trade ? enterTrades(desk, run) : enterEvents(desk, run[0]));
      })
      .finally(() => {
        if (this.gathering?.requests === requests) this.gathering = undefined;
      });
    return { requests, done };
  }
}
