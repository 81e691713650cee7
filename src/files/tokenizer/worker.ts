import { workerData } from 'node:worker_threads';
import { answerJobs } from '../../threads/threads.ts';
import { DiskFile } from '../containers/disk-file.ts';
import type { Chunk, Dialect } from './protocol.ts';
import { Tokenizer } from './tokenizer.ts';

const { descriptor, dialect }: { descriptor: number; dialect: Dialect } = workerData;
const tokenizer = new Tokenizer(new DiskFile(descriptor), dialect);

answerJobs((chunk: Chunk) => tokenizer.tokenize(chunk));
