import { availableParallelism } from 'node:os';
import { GRID_FROM_ROWS } from '../../projections/netting/netting.ts';
import { InputError } from '../errors.ts';

/** The fast paths that start only above some size. `docs/performance.md` gives what each gains. */
export type Accelerator = 'netting grid' | 'netting thread' | 'tokenizer threads' | 'intraday snapshot';

/** When each accelerator starts. No result depends on these, which the seeded tests show by setting them very low. */
export interface Tuning {
  /** The main thread counts as one. */
  readonly threads: number;
  /** A smaller file does not repay the start of threads to tokenize it. */
  readonly threadsFromBytes: number;
  /** The part of a file that is tokenized at a time. The kernel has room for no more than the default. */
  readonly chunkBytes: number;
  /** A lot is netted in a grid once a single batch brings it so many trades. */
  readonly gridFromRows: number;
  /** The grids move to a thread after so many trades, or eight batches. */
  readonly nettingThreadFromRows: number;
  /** After so many rows within a day, the books are kept in the cache. */
  readonly snapshotFromRows: number;
  /** Told whenever an accelerator has done some work. */
  readonly onUse?: (accelerator: Accelerator) => void;
}

const MOST_THREADS = 8;

export function defaultTuning(): Tuning {
  const asked = process.env.NOVATE_THREADS;
  if (asked !== undefined && !/^[1-9]\d{0,2}$/.test(asked))
    throw new InputError('NOVATE_THREADS must be a whole number from 1');
  return {
    threads: asked === undefined ? Math.min(availableParallelism(), MOST_THREADS) : Number(asked),
    threadsFromBytes: 24 * 2 ** 20,
    chunkBytes: 2 ** 20,
    gridFromRows: GRID_FROM_ROWS,
    nettingThreadFromRows: 200_000,
    snapshotFromRows: 250_000,
  };
}
