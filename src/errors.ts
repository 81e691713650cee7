import { AmountTooLarge } from '../events/amounts.ts';
import { TooLargeToRecord } from '../events/batching.ts';

/** A failure that Novate can explain. Anything else that is thrown is a defect. */
export abstract class NovateError extends Error {
  override get name(): string {
    return this.constructor.name;
  }
}

/** Wrong usage, or input that cannot be read. Nothing of it was recorded. */
export class InputError extends NovateError {}

/** The day, position or item asked for is not in the log. */
export class NotFoundError extends InputError {}

/** The store could not be read or written. */
export class StoreError extends NovateError {}

/** The log is not what was written. */
export class DamagedLogError extends StoreError {
  constructor(
    readonly position: number,
    readonly problem: string,
  ) {
    super(`the log is damaged at position ${position}: ${problem}`);
  }
}

/** A subscriber's checkpoint is not in this log, as after a restore. To go on from it would miss some events and repeat others. */
export class HistoryChangedError extends NovateError {
  constructor(readonly position: number) {
    super(
      `the history has changed: the log does not have the event that was handled at position ${position}. ` +
        'Go back to an earlier checkpoint, or start again from 0.',
    );
  }
}

export const messageOf = (error: unknown): string =>
  typeof error === 'object' && error !== null && 'message' in error ? String(error.message) : String(error);

/** The `code` of a system or SQLite error. */
export const codeOf = (error: unknown): string | undefined =>
  typeof error === 'object' && error !== null && 'code' in error ? String(error.code) : undefined;

/** Failures from below that a user can put right are told as that, at the edges. Anything else stays as it is. */
export function explained(error: unknown): unknown {
  if (
    /Could not locate the bindings file|NODE_MODULE_VERSION|Cannot find module 'better-sqlite3'/.test(messageOf(error))
  ) {
    return new StoreError(
      "SQLite's binding is not built for this Node. Use Node 22.16 or later, which has its own, or run `npm install` and `npm rebuild better-sqlite3`. With npm 12, first allow it: " +
        '`npm approve-scripts better-sqlite3`, or for a global install `--allow-scripts=better-sqlite3`.',
    );
  }
  if (/Cannot allocate Wasm memory/.test(messageOf(error))) {
    return new StoreError(
      'reading this file takes WebAssembly, for which Node reserves 10 GiB of address space on each thread. ' +
        'Raise `ulimit -v`, or set NODE_OPTIONS=--disable-wasm-trap-handler.',
    );
  }
  if (error instanceof TooLargeToRecord) return new InputError(error.message);
  return error instanceof AmountTooLarge
    ? new InputError(`${error.message}. If the books hold such a sum, settle names the submission at fault.`)
    : error;
}
