// Netting is mostly a wait for memory, and nothing needs its result until somebody looks. So a long run of batches is
// netted on another thread, while this one decides the next. A fold cannot await, so this blocks where it has to wait.

import { MessageChannel, type MessagePort, receiveMessageOnPort, type Worker } from 'node:worker_threads';
import type { GridSize, Netted, Netting, NettingOptions, TradeRows } from '../../projections/netting/netting.ts';
import { TradeGrids } from '../../projections/netting/trade-grids.ts';
import { SHARED_BUFFER_BYTES, SharedBuffer } from './shared-buffer.ts';
import { startWorker } from './threads.ts';
import type { Tuning } from './tuning.ts';

/** The batches that may be on their way at once. */
const BUFFERS = 8;
/** A batch takes milliseconds. A thread that is silent for so long has died without a word. */
const PATIENCE_SECONDS = 5;

export interface NettingStart {
  readonly size: GridSize;
  /** Counts the jobs done, and is set to -1 by a failure, whose message is then on the port. */
  readonly done: Int32Array;
  readonly port: MessagePort;
}

export interface NettingJob {
  readonly rows: TradeRows;
  readonly lots: readonly number[];
}

/** For books that are dropped before anybody has looked. */
const abandoned = new FinalizationRegistry<Worker>((worker) => void worker.terminate());

function copied(rows: TradeRows, into: SharedBuffer): TradeRows {
  const numbers = (items: Float64Array) => into.hold<Float64Array>(Float64Array, items);
  const indexes = (items: Int32Array) => into.hold<Int32Array>(Int32Array, items);
  const codes = (items: Uint16Array) => into.hold<Uint16Array>(Uint16Array, items);
  return {
    ...{ quantity: numbers(rows.quantity), priceMicros: numbers(rows.priceMicros), cents: numbers(rows.cents) },
    ...{ lots: indexes(rows.lots), cusip: codes(rows.cusip), buyer: codes(rows.buyer), seller: codes(rows.seller) },
    ...{ securities: indexes(rows.securities), buyers: indexes(rows.buyers), sellers: indexes(rows.sellers) },
  };
}

/** Holds the first batches back until there are enough for a thread. With too few, or no thread, it nets them here. */
class ThreadedNetting implements Netting {
  private readonly buffers: SharedArrayBuffer[] = [];
  private readonly done = new Int32Array(new SharedArrayBuffer(4));
  /** The first jobs, which stay in the buffers until the thread has done one. */
  private readonly first: NettingJob[] = [];
  private jobs = 0;
  private port: MessagePort | undefined;
  private here: TradeGrids | undefined;

  constructor(
    private readonly size: GridSize,
    private readonly tuning: Tuning,
  ) {}

  add(rows: TradeRows, lots: readonly number[]): void {
    if (this.jobs >= BUFFERS && !this.waitFor(this.jobs - BUFFERS + 1)) {
      this.netHere().add(rows, lots);
      return;
    }
    this.buffers[this.jobs % BUFFERS] ??= new SharedArrayBuffer(SHARED_BUFFER_BYTES);
    const job = { rows: copied(rows, new SharedBuffer(this.buffers[this.jobs++ % BUFFERS])), lots };
    if (this.jobs <= BUFFERS) this.first.push(job);
    const held = this.first.reduce((total, each) => total + each.rows.lots.length, 0);
    if (this.port) this.port.postMessage(job);
    else if (this.jobs === BUFFERS || held >= this.tuning.nettingThreadFromRows) this.start();
  }

  finish(): Netted {
    this.port?.postMessage(undefined);
    if (!this.waitFor(this.jobs + 1) || !this.port) return this.netHere().finish();
    const netted: Netted = receiveMessageOnPort(this.port)?.message;
    this.port.close();
    this.tuning.onUse?.('netting thread');
    return netted;
  }

  private start(): void {
    const { port1, port2: port } = new MessageChannel();
    const workerData: NettingStart = { size: this.size, done: this.done, port };
    const worker = startWorker('threads/netting-worker', workerData, [port]);
    worker.on('error', () => {}).unref(); // the wait notices it
    abandoned.register(this, worker);
    this.port = port1;
    for (const job of this.first) port1.postMessage(job);
  }

  /** False if there is no thread, or it never began. If it fails later its sums are lost, and this throws. */
  private waitFor(jobs: number): boolean {
    for (let done = 0, seconds = 0; this.port; done = Atomics.load(this.done, 0)) {
      if (done >= jobs) return true;
      if (done >= 0 && Atomics.wait(this.done, 0, done, 1000) !== 'timed-out') seconds = 0;
      else if (done < 0 || ++seconds === PATIENCE_SECONDS) {
        const cause = receiveMessageOnPort(this.port)?.message ?? 'it does not answer';
        if (done !== 0)
          throw new Error(`the thread that nets trades has failed (${cause}); NOVATE_THREADS=1 does without it`);
        this.port.close();
        this.port = undefined;
      }
    }
    return false;
  }

  private netHere(): TradeGrids {
    this.here ??= new TradeGrids(this.size);
    for (const { rows, lots } of this.first.splice(0)) this.here.add(rows, lots);
    return this.here;
  }
}

/** How the books of a log net trades in bulk. */
export const nettingFor = (tuning: Tuning): NettingOptions => ({
  gridFromRows: tuning.gridFromRows,
  start(size) {
    tuning.onUse?.('netting grid');
    return tuning.threads > 1 ? new ThreadedNetting(size, tuning) : new TradeGrids(size);
  },
});
