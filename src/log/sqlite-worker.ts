// Appends on a thread of its own, so that the writer goes on deciding while the disk is waited for.
import { workerData } from 'node:worker_threads';
import { messageOf } from '../errors.ts';
import { answerJobs } from '../threads/threads.ts';
import { appender, beginWriting, connect } from './sqlite-file.ts';
import type { LogRecord } from './store.ts';

/** Whether the records followed the last one written, or else what went wrong. */
export type Appended = boolean | string;

let append: ReturnType<typeof appender> | undefined;

answerJobs((records: readonly LogRecord[]): Appended => {
  try {
    if (!append) {
      const db = connect(workerData);
      beginWriting(db);
      append = appender(db);
    }
    return records.length === 0 || append(records);
  } catch (error) {
    return messageOf(error);
  }
});
