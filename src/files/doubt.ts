import { InputError } from '../errors.ts';

export type DoubtCode =
  | 'ignored-column'
  | 'ignored-title'
  | 'conflicting-rows'
  | 'close-without-trading'
  | 'close-far-from-trades'
  | 'close-far-from-last'
  | 'repeated-split'
  | 'unlikely-count'
  | 'stale-count'
  | 'unbalanced-opening'
  | 'overlapping-blotter'
  | 'unmatched-trade'
  | 'wrong-trailer';

/** Something in a file that can be read and recorded, but is probably not what was meant. */
export interface Doubt {
  readonly code: DoubtCode;
  /** The file, or the part of an archive, folder or workbook. */
  readonly file: string;
  /** The first few lines that it concerns. */
  readonly lines: readonly number[];
  readonly message: string;
  readonly remedy: string;
}

export function doubtText({ file, lines, message, remedy, code }: Doubt): string {
  const numbers = lines.length > 1 ? `lines ${lines.slice(0, -1).join(', ')} and ${lines.at(-1)}` : `line ${lines[0]}`;
  return `${file}${lines.length > 0 ? `, ${numbers}` : ''}: warning (${code}): ${message}. ${remedy}.`;
}

/** A strict submission's refusal of a file that would draw warnings. Nothing of the file was recorded. */
export class DoubtfulFileError extends InputError {
  /** The message without the warnings. */
  readonly refusal: string;

  constructor(
    readonly file: string,
    readonly warnings: readonly string[],
    readonly doubts: readonly Doubt[],
  ) {
    const refusal = `${file} would draw a warning, so under --strict nothing of it was recorded.`;
    super([refusal, ...warnings].join(' '));
    this.refusal = refusal;
  }
}
