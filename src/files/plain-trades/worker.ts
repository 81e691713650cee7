import { workerData } from 'node:worker_threads';
import { answerJobs } from '../../log/threads.ts';
import { DiskFile } from '../disk-file.ts';
import type { PlainLayout } from './parser.ts';
import { stretchReader } from './stretches.ts';

const { descriptor, layout }: { descriptor: number; layout: PlainLayout } = workerData;

answerJobs(stretchReader(new DiskFile(descriptor), layout));
