import { answerJobs } from '../../log/threads.ts';
import { DiskFile } from './disk-file.ts';
import { sha256 } from './hashing.ts';

answerJobs((descriptor: number) => sha256(new DiskFile(descriptor)));
