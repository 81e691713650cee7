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

export const messageOf = (error: unknown): string =>
  typeof error === 'object' && error !== null && 'message' in error ? String(error.message) : String(error);

/** The `code` of a system or SQLite error. */
export const codeOf = (error: unknown): string | undefined =>
  typeof error === 'object' && error !== null && 'code' in error ? String(error.code) : undefined;

/** The vocabulary's own failures come from input, so at the edges they are told as that. Anything else stays as it is. */
export function explained(error: unknown): unknown {
  if (error instanceof TooLargeToRecord) return new InputError(error.message);
  return error instanceof AmountTooLarge
    ? new InputError(`${error.message}. If the books hold such a sum, settle names the submission at fault.`)
    : error;
}
