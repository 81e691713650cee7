import { workerData } from 'node:worker_threads';
import { messageOf } from '../errors.ts';
import { answerJobs } from '../threads/threads.ts';
import { chainHash } from './link.ts';
import type { Answer, Job } from './sqlite-aside.ts';
import { appender, beginWriting, connect, pager } from './sqlite-file.ts';

const db = connect(workerData, { fileMustExist: true });
const page = pager(db);
let append: ReturnType<typeof appender> | undefined;

function answer(job: Job): Answer {
  if ('records' in job) {
    if (!append) beginWriting(db);
    append ??= appender(db);
    return { appended: append(job.records) };
  }
  const records = page(job.range);
  const follow = records.every((record, at) => chainHash(records[at - 1]?.hash ?? job.tip, record) === record.hash);
  return { records, follow };
}

answerJobs(
  (job: Job): Answer => {
    try {
      return answer(job);
    } catch (error) {
      return { failure: messageOf(error) };
    }
  },
  // This thread runs no loop over bytes, so it can give them away.
  ({ records = [] }) =>
    records.flatMap(({ body }) => (body.length > 4096 && body.buffer instanceof ArrayBuffer ? body.buffer : [])),
);
