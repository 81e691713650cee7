import { workerData } from 'node:worker_threads';
import { TradeGrids } from '../../projections/netting/trade-grids.ts';
import type { NettingJob, NettingStart } from './netting.ts';

const { size, done, port }: NettingStart = workerData;
const netting = new TradeGrids(size);

port.on('message', (job: NettingJob) => {
  if (job) netting.add(job.rows, job.lots);
  else {
    // This thread is done, so it can give its buffers away: see ADR 3.
    const netted = netting.finish();
    port.postMessage(
      netted,
      Array.from(netted.grids.values(), ({ net }) => net.buffer),
    );
  }
  Atomics.add(done, 0, 1);
  Atomics.notify(done, 0);
});
