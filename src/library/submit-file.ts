import { submissionsOf } from '../../events/batching.ts';
import type { Origin } from '../../events/published.ts';
import type { Submission } from '../../events/vocabulary.ts';
import { type ImportResult, importSpool } from '../engine/operations/import-file.ts';
import type { Writer } from '../engine/writing/writer.ts';
import { InputError } from '../errors.ts';
import type { DateOrder, DecimalMark } from '../files/conventions.ts';
import { FIELDS, typeNamed } from '../files/fields.ts';
import type { Listed } from '../files/layouts/layout.ts';
import { LIMITS } from '../files/limits.ts';
import { spoolFile } from '../files/reader.ts';
import { type FileInput, type Source, withSource } from '../files/source.ts';
import { booksAt } from '../log/history.ts';
import type { Log } from '../log/log.ts';

export interface SubmitFileOptions {
  /** The type of a table's rows, where its header does not tell. */
  readonly as?: string;
  /** The security of a price download that has no such column. */
  readonly cusip?: string;
  /** The date of a table of shares outstanding that has no such column. */
  readonly date?: string;
  readonly dateOrder?: DateOrder;
  readonly decimalMark?: DecimalMark;
  /** Record the file even though it has been recorded before. */
  readonly again?: boolean;
  /** Never take this input for a repeat, and so never resume it: for standard input. */
  readonly anonymous?: boolean;
  /** Sees every submission before any is recorded, and throws to refuse the whole file. */
  readonly guard?: (submission: Submission) => void;
  readonly signal?: AbortSignal;
  readonly onProgress?: (stage: 'reading' | 'recording', done: number, total: number) => void;
}

export interface SubmitFileResult extends ImportResult {
  readonly file: string;
  /** How the file was read. */
  readonly notes: readonly string[];
}

async function listedIn(log: Log): Promise<Listed> {
  const { reference, corporateActions } = await booksAt(log, await log.end());
  const found = new Map<string, string[]>();
  for (const cusip of reference.cusips.names.filter((each) => !corporateActions.in(each).successor)) {
    const symbol = reference.security(cusip).symbol?.toUpperCase() ?? '';
    if (!found.get(symbol)?.push(cusip)) found.set(symbol, [cusip]);
  }
  return found;
}

/** Reads and checks the whole file, and only then records it. */
export function submitFile(
  writer: Writer,
  log: Log,
  input: FileInput,
  options: SubmitFileOptions,
  origin?: Origin,
): Promise<SubmitFileResult> {
  const { cusip, guard, again, signal, onProgress } = options;
  const as = options.as === undefined ? undefined : typeNamed(options.as);
  if (options.as !== undefined && !as) {
    throw new InputError(
      `${JSON.stringify(options.as)} is no type of submission; the types are ${[...FIELDS.keys()].join(', ')}`,
    );
  }
  async function submit(source: Source): Promise<SubmitFileResult> {
    // While other threads read a large file, this one opens the books.
    if (source.parts.some(({ file }) => file.size >= log.tuning.threadsFromBytes)) writer.prepare();
    const hashing = options.anonymous ? undefined : source.hash();
    let listed: Promise<Listed> | undefined;
    const { spool, notes } = await spoolFile(source, {
      ...options,
      as,
      listed() {
        listed ??= listedIn(log);
        return listed;
      },
      onProgress: (done, total) => onProgress?.('reading', done, total),
    });
    try {
      if (guard) for (const { event } of spool.from(0)) submissionsOf(event).forEach(guard);
      const identity = hashing && { hash: await hashing, name: source.name, cusip };
      const result = await importSpool(writer, log, spool, identity, {
        again,
        signal,
        origin,
        onProgress: (done, total) => onProgress?.('recording', done, total),
      });
      return { file: source.name, ...result, notes };
    } finally {
      spool.close();
    }
  }
  return withSource(input, submit, { checkedBytes: LIMITS.headBytes, tuning: log.tuning });
}
