import { workerData } from 'node:worker_threads';
import { Novate } from '../../library/novate.ts';
import { answerJobs } from '../../threads/threads.ts';
import type { RecentReports } from './report-pages.ts';
import { answer, type Job } from './work.ts';

let opened: Promise<Novate> | undefined;
const recent: RecentReports = new Map();

answerJobs((job: Job) => {
  opened ??= Novate.open(String(workerData));
  opened.catch(() => {
    opened = undefined;
  });
  return answer(opened, recent, job);
});
