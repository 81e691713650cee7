import { workerData } from 'node:worker_threads';
import { answerJobs } from '../../log/threads.ts';
import { DiskFile } from '../containers/disk-file.ts';
import type { Dialect, Stretch } from './cut.ts';
import { Cutter } from './cutter.ts';

const { descriptor, dialect }: { descriptor: number; dialect: Dialect } = workerData;
const cutter = new Cutter(new DiskFile(descriptor), dialect);

answerJobs((stretch: Stretch) => cutter.cut(stretch));
