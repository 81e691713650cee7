// Netting is mostly a wait for memory, and nothing needs its result until somebody looks. So a long run of batches is
// netted on another thread, while this one screens the next.
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { MAX_ROWS } from '../../events/codec/codes.ts';
import {
  type GridSize,
  type Netted,
  type Netting,
  nettingPlace,
  TradeGrids,
} from '../../projections/netting/trade-grids.ts';
import type { TradeRows } from '../../projections/netting/trade-rows.ts';
import { spareThreads } from './threads.ts';

/** Fewer do not repay a thread's start. */
const THREADED_FROM_ROWS = 200_000;
const TRAYS = 8;
const ROW_BYTES = 40;
/** A thread that has died cannot say so to one that is waiting. */
const PATIENCE_SECONDS = 120;

export interface NettingStart {
  readonly size: GridSize;
  /** Counts the jobs done. */
  readonly done: Int32Array;
  readonly port: MessagePort;
}

/** Undefined asks for the result. */
export type NettingJob = { readonly rows: TradeRows; readonly lots: readonly number[] } | undefined;

/** For books that are dropped before anybody has looked. */
const abandoned = new FinalizationRegistry<Worker>((worker) => void worker.terminate());

function copied(rows: TradeRows, tray: ArrayBufferLike): TradeRows {
  let used = 0;
  function hold<Items extends Int32Array | Float64Array>(
    kind: new (buffer: ArrayBufferLike, offset: number, length: number) => Items,
    items: Items,
  ): Items {
    const held = new kind(tray, used, items.length);
    held.set(items);
    used += items.byteLength;
    return held;
  }
  return {
    quantity: hold<Float64Array>(Float64Array, rows.quantity),
    cents: hold<Float64Array>(Float64Array, rows.cents),
    priceMicros: hold<Float64Array>(Float64Array, rows.priceMicros),
    lots: hold<Int32Array>(Int32Array, rows.lots),
    securities: hold<Int32Array>(Int32Array, rows.securities),
    buyers: hold<Int32Array>(Int32Array, rows.buyers),
    sellers: hold<Int32Array>(Int32Array, rows.sellers),
  };
}

/** A fold cannot await, so this blocks where it has to wait. */
class NettingThread implements Netting {
  private readonly trays = Array.from({ length: TRAYS }, () => new SharedArrayBuffer(ROW_BYTES * MAX_ROWS));
  private readonly done = new Int32Array(new SharedArrayBuffer(4));
  private readonly port: MessagePort;
  private sent = 0;

  constructor(size: GridSize) {
    const { port1, port2: port } = new MessageChannel();
    const workerData: NettingStart = { size, done: this.done, port };
    const worker = new Worker(new URL('./netting-worker.js', import.meta.url), {
      workerData,
      transferList: [port],
      execArgv: [],
    });
    worker.on('error', () => {}).unref(); // the wait reports it
    abandoned.register(this, worker);
    this.port = port1;
  }

  add(rows: TradeRows, lots: readonly number[]): void {
    this.waitUntilDone(this.sent - TRAYS + 1);
    this.send({ rows: copied(rows, this.trays[this.sent % TRAYS]), lots });
  }

  finish(): Netted {
    this.send(undefined);
    this.waitUntilDone(this.sent);
    const netted: Netted = receiveMessageOnPort(this.port)?.message;
    this.port.close();
    return netted;
  }

  private send(job: NettingJob): void {
    this.port.postMessage(job);
    this.sent++;
  }

  private waitUntilDone(jobs: number): void {
    for (let done = 0, seconds = 0; done < jobs; done = Atomics.load(this.done, 0)) {
      if (Atomics.wait(this.done, 0, done, 1000) === 'timed-out' && ++seconds > PATIENCE_SECONDS)
        throw new Error('the thread that nets trades has stopped; NOVATE_THREADS=1 does without it');
    }
  }
}

/** Holds the first batches back, until it shows whether there will be enough for a thread. */
class NettingAside implements Netting {
  private readonly held: NonNullable<NettingJob>[] = [];
  private rows = 0;
  private netting: Netting | undefined;

  constructor(private readonly size: GridSize) {}

  add(rows: TradeRows, lots: readonly number[]): void {
    this.rows += rows.lots.length;
    if (this.rows > THREADED_FROM_ROWS) this.started(NettingThread).add(rows, lots);
    else this.held.push({ rows: copied(rows, new ArrayBuffer(ROW_BYTES * rows.lots.length)), lots });
  }

  finish(): Netted {
    return this.started(TradeGrids).finish();
  }

  private started(kind: new (size: GridSize) => Netting): Netting {
    this.netting ??= new kind(this.size);
    for (const { rows, lots } of this.held.splice(0)) this.netting.add(rows, lots);
    return this.netting;
  }
}

export function netOnSpareThread(): void {
  nettingPlace.start = (size) => (spareThreads() > 0 ? new NettingAside(size) : new TradeGrids(size));
}
