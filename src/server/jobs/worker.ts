import { parentPort, workerData } from 'node:worker_threads';
import { Novate } from '../../library/novate.ts';
import { answer, type Job } from './work.ts';

let opened: Promise<Novate> | undefined;

parentPort?.on('message', async (job: Job) => {
  opened ??= Novate.open(String(workerData));
  opened.catch(() => {
    opened = undefined;
  });
  parentPort?.postMessage(await answer(opened, job));
});
