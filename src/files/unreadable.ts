import { InputError } from '../errors.ts';

/** A value that cannot be read, before it is known where it stands. */
export class BadValue extends Error {
  constructor(
    message: string,
    readonly field?: string,
  ) {
    super(message);
  }
}

/** Names the file, line, field and cause. */
export class UnreadableError extends InputError {
  constructor(
    readonly file: string,
    readonly reason: string,
    readonly line?: number,
    readonly field?: string,
  ) {
    super(
      `${file}${line === undefined ? '' : `, line ${line}`}${field === undefined ? '' : `, field ${field}`}: ${reason}`,
    );
  }
}

export const CHANGED = 'the file changed while it was being read';

/** A value as a message shows it: quoted, short, and with control characters spelled out. */
export function quoted(value: unknown): string {
  const text = JSON.stringify(value) ?? 'nothing';
  return text.length > 60 ? `${text.slice(0, 57)}...` : text;
}

/** A bad value as the error of its place in a file. Any other error is left as it is. */
export const located = (error: unknown, file: string, line?: number): unknown =>
  error instanceof BadValue ? new UnreadableError(file, error.message, line, error.field) : error;

export function atLine<T>(file: string, line: number | undefined, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw located(error, file, line);
  }
}
