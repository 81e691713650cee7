import { BATCH_ROWS, type Packed, rowCount } from '../../../events/batching.ts';
import type { Origin } from '../../../events/published.ts';
import type { Submission } from '../../../events/vocabulary.ts';
import { packAll } from '../../files/columns/pack-all.ts';
import type { Log } from '../../log/log.ts';
import type { WriteSession } from '../writing/session.ts';
import type { Writer } from '../writing/writer.ts';
import { KeyReused, recordedOf } from './resend.ts';
import { type SubmitResult, Summary } from './summary.ts';

const MOST_TICKS = 16;
/** A longer request is recorded apart, and lets others in between its commits. */
const MOST_EVENTS = 64;
/** Each key lengthens the origin of the batch. */
const MOST_KEYED_ROWS = 256;

interface Request {
  /** A trade that came alone, and can share a batch. Anything else comes as `events`. */
  readonly trade: Submission | undefined;
  readonly events: readonly Packed[];
  acknowledged: number;
  readonly origin: Origin | undefined;
  readonly summary: Summary;
  failure?: KeyReused;
}

const keyOf = (origin: Origin | undefined): string | undefined => origin?.requests?.at(0)?.key;

/** Counts as done what the log already holds under the request's key. */
async function recall(log: Log, { books }: WriteSession, request: Request): Promise<void> {
  const { origin, summary } = request;
  try {
    for await (const { receipt, row } of recordedOf(log, origin, summary.position, books.position)) {
      if (row === undefined) summary.add({ receipt });
      else summary.addRow({ receipt }, row);
      request.acknowledged++;
    }
  } catch (error) {
    if (!(error instanceof KeyReused)) throw error;
    request.failure = error;
  }
}

/** Neighbours that each hand in one trade under the same name go together. */
function runsOf(requests: readonly Request[]): Request[][] {
  const runs: Request[][] = [];
  for (const request of requests.filter(
    ({ trade, acknowledged, failure }) => !failure && (!trade || acknowledged === 0),
  )) {
    const run = runs.at(-1);
    const [ours, theirs] = [request.origin, run?.[0].origin];
    const joins = request.trade && run?.[0].trade && theirs?.by === ours?.by && theirs?.sender === ours?.sender;
    if (joins && run.length < (keyOf(ours) ? MOST_KEYED_ROWS : BATCH_ROWS)) run.push(request);
    else runs.push([request]);
  }
  return runs;
}

async function submitEvents(session: WriteSession, request: Request, between?: () => Promise<void>): Promise<void> {
  for (let next = request.acknowledged; next < request.events.length; next++) {
    await session.submit({ ...request.events[next], origin: request.origin }, (done) => {
      request.summary.add(done);
      request.acknowledged++;
    });
    await between?.();
  }
}

/** A batch is decided row by row, so each trade gets the verdict that it would have had alone. */
async function submitTrades(session: WriteSession, run: Request[]): Promise<void> {
  for (const packed of packAll(run.flatMap(({ trade }) => trade ?? []))) {
    const sharers = run.splice(0, rowCount(packed.event));
    const requests = sharers.flatMap(({ origin }, row) => origin?.requests?.map((each) => ({ ...each, row })) ?? []);
    const origin = requests.length > 0 ? { ...sharers[0].origin, requests } : sharers[0].origin;
    await session.submit({ ...packed, origin }, (done) => {
      for (const [row, request] of sharers.entries()) {
        request.summary.addRow(done, row);
        request.acknowledged++;
      }
    });
  }
}

/** Records submissions. Calls that arrive while the writer is busy share its next append and its wait for the disk. */
export class GroupCommit {
  private gathering: { requests: Request[]; done: Promise<void> } | undefined;

  private readonly underWay = new Map<string, Promise<unknown>>();

  constructor(
    private readonly writer: Writer,
    private readonly log: Log,
  ) {}

  async submit(submissions: readonly Submission[], origin?: Origin, signal?: AbortSignal): Promise<SubmitResult> {
    const trade = submissions.length === 1 && submissions[0].type === 'Trade' ? submissions[0] : undefined;
    const events = trade ? [] : [...packAll(submissions)];
    const request: Request = { trade, events, acknowledged: 0, origin, summary: new Summary() };
    const record = () =>
      events.length > MOST_EVENTS ? this.recordApart(request, signal) : this.recordTogether(request);
    const key = keyOf(origin);
    await (key === undefined ? record() : this.afterOthersUnder(key, record));
    if (request.failure) throw request.failure;
    return request.summary.result;
  }

  /** A resend that arrives early must find the first request in the log. */
  private async afterOthersUnder(key: string, record: () => Promise<void>): Promise<void> {
    const done = this.underWay.get(key)?.then(record, record) ?? record();
    this.underWay.set(key, done);
    try {
      await done;
    } finally {
      if (this.underWay.get(key) === done) this.underWay.delete(key);
    }
  }

  private recordApart(request: Request, signal: AbortSignal | undefined): Promise<void> {
    return this.writer.work(async (session) => {
      signal?.throwIfAborted();
      await recall(this.log, session, request);
      if (!request.failure) await submitEvents(session, request, () => this.writer.yieldToOthers());
    }, signal);
  }

  private recordTogether(request: Request): Promise<void> {
    this.gathering ??= this.gather();
    this.gathering.requests.push(request);
    return this.gathering.done;
  }

  private gather() {
    const requests: Request[] = [];
    const done = this.writer
      .work(async (session) => {
        // Requests that are already on their way join, for as long as each tick of the event loop brings more.
        for (let ticks = 0, joined = 0; ticks < MOST_TICKS && requests.length > joined; ticks++) {
          joined = requests.length;
          await new Promise(setImmediate);
        }
        if (this.gathering?.requests === requests) this.gathering = undefined;
        for (const request of requests) if (keyOf(request.origin)) await recall(this.log, session, request);
        for (const run of runsOf(requests))
          await (run[0].trade ? submitTrades(session, run) : submitEvents(session, run[0]));
      })
      .finally(() => {
        if (this.gathering?.requests === requests) this.gathering = undefined;
      });
    return { requests, done };
  }
}
