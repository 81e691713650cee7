import { workerData } from 'node:worker_threads';
import { TradeGrids } from '../../projections/netting/trade-grids.ts';
import type { NettingJob, NettingStart } from './netting-thread.ts';

const { size, done, port }: NettingStart = workerData;
const netting = new TradeGrids(size);

/** No job asks for the result. */
function take(job: NettingJob | undefined): void {
  if (job) netting.add(job.rows, job.lots);
  else {
    // This thread has no more loops to run, so it can transfer its buffers: see ADR 3.
    const netted = netting.finish();
    port.postMessage(
      netted,
      netted.grids.map(({ net }) => net.buffer),
    );
  }
}

port.on('message', (job: NettingJob | undefined) => {
  try {
    if (Atomics.load(done, 0) < 0) return;
    take(job);
    Atomics.add(done, 0, 1);
  } catch (error) {
    port.postMessage(String(error));
    Atomics.store(done, 0, -1);
  }
  Atomics.notify(done, 0);
});
