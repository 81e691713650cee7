import { setImmediate } from 'node:timers/promises';
import { submissionsOf } from '../../events/batching.ts';
import type { Origin } from '../../events/published.ts';
import type { Submission } from '../../events/vocabulary.ts';
import { STREET } from '../../projections/memberships.ts';
import { doubtsOf } from '../doubts/doubts.ts';
import { FileContents } from '../doubts/file-contents.ts';
import { type ImportResult, importSpool } from '../engine/operations/import-file.ts';
import type { FileIdentity } from '../engine/operations/unrecorded-rows.ts';
import { isAboutRevision } from '../engine/writing/warnings.ts';
import { Writer } from '../engine/writing/writer.ts';
import { InputError } from '../errors.ts';
import { packAll } from '../files/columns/pack-all.ts';
import type { DateOrder, DecimalMark } from '../files/conventions.ts';
import type { Doubt } from '../files/doubt.ts';
import { DoubtfulFileError, doubtText } from '../files/doubt.ts';
import { FIELDS, typeNamed } from '../files/fields.ts';
import type { Implied } from '../files/implied.ts';
import type { LogFacts, ReportedTrade } from '../files/layouts/layout.ts';
import { LIMITS } from '../files/limits.ts';
import type { ReadOptions } from '../files/reader.ts';
import { spoolFile } from '../files/reader.ts';
import type { SourceFile } from '../files/source.ts';
import { type FileInput, type Source, withSource } from '../files/source.ts';
import type { Spool } from '../files/spool.ts';
import type { Symbols } from '../files/symbols.ts';
import { partitionOf } from '../files/tables/partitions.ts';
import type { Log } from '../log/log.ts';
import { counted } from '../reports/cells.ts';
import { symbolsIn } from '../reports/symbols.ts';
import { streetAccount } from '../rules/membership/street.ts';
import { withRulebook } from '../rules/rulebook/editions.ts';

export interface SubmitFileOptions {
  /** The type of a table's rows, where its header does not tell. */
  readonly as?: string;
  /** The security of a price download that has no such column. */
  readonly cusip?: string;
  /** Whose one-sided blotter or positions the file holds. The account STREET takes the other side. */
  readonly member?: string;
  /** The date of positions, share counts or NSCC's exemptions that state none. */
  readonly date?: string;
  readonly dateOrder?: DateOrder;
  readonly decimalMark?: DecimalMark;
  /** Record the file even though it has been recorded before. */
  readonly again?: boolean;
  /** Refuse a file that would draw a warning, with a `DoubtfulFileError`, and record nothing of it. */
  readonly strict?: boolean;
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
  /** What is unlikely in it. Each is among the `warnings` too, in words. */
  readonly doubts: readonly Doubt[];
}

/** What is recorded in batches draws no warning from the engine, so it need not be tried first. */
const QUIET_TYPES = ['TradeBatch', 'ClosingPriceBatch', 'DepositoryMovementBatch'];

/** The engine's own warnings, from a run on a copy. That the log could be upgraded says nothing of the file. */
async function warningsOfTrial(log: Log, spool: Spool, record: (writer: Writer, log: Log) => Promise<ImportResult>) {
  if ([...spool.typesIn({ from: 0, to: spool.rows })].every((type) => QUIET_TYPES.includes(type))) return [];
  const branch = log.branch(await log.end());
  return (await record(new Writer(branch), branch)).warnings.filter((warning) => !isAboutRevision(warning));
}

async function* reportedTrades(log: Log, upTo: number, date: string): AsyncGenerator<ReportedTrade> {
  for (const { position } of upTo === 0 ? [] : await log.ask(upTo, (catalog) => catalog.tradeBatches(date, upTo))) {
    const { event, origin } = await log.eventAt(position);
    if (event.type !== 'TradeBatch' || !origin?.file?.members) continue;
    for (const trade of event.rows) if (trade.tradeDate === date) yield { ...trade, file: origin.file };
  }
}

/** What a reader may ask of a log. Each is worked out at most once, and only if it is asked for. */
export function lookupsIn(writer: Writer, log: Log, signal?: AbortSignal): Pick<ReadOptions, 'symbols' | 'facts'> {
  let symbols: Promise<Symbols> | undefined;
  let facts: Promise<LogFacts> | undefined;
  return {
    symbols() {
      symbols ??= writer.work(({ books }) => symbolsIn(log, books), signal);
      return symbols;
    },
    facts() {
      facts ??= writer.work(async ({ books }) => {
        const { position } = books;
        return { books: withRulebook(books.fork()), reportedTrades: (date) => reportedTrades(log, position, date) };
      }, signal);
      return facts;
    },
  };
}

/** Lists the members and securities that a file takes for granted, and says so. */
export async function recordImplied(writer: Writer, implied: Implied, origin: Origin | undefined): Promise<string[]> {
  return writer.work(async (session) => {
    const missing = implied.missingFrom(session.books);
    const [first] = missing;
    const refusal = first?.type === 'StreetAccount' && streetAccount.refusal(withRulebook(session.books), first);
    if (refusal) throw new InputError(`a one-sided file needs a log of its own: ${refusal.message}`);
    for (const packed of packAll(missing)) {
      const [refused] = (await session.submit({ ...packed, origin: origin && { ...origin, requests: undefined } }))
        .refusals;
      if (refused) throw new InputError(`the file needs a ${refused.submissionType}, but ${refused.message}`);
    }
    const count = (type: string): number => missing.filter((each) => each.type === type).length;
    return [
      count('StreetAccount') > 0 &&
        `opened the account ${STREET} for the other side, and both sides are taken to settle on time`,
      count('Member') > 0 && `registered ${counted(count('Member'), 'member')}`,
      count('Security') > 0 && `listed ${counted(count('Security'), 'security', 'securities')}`,
      count('Security') > 0 &&
        implied.invented.size > 0 &&
        `made up CUSIPs for ${counted(implied.invented.size, 'symbol')}`,
    ].filter((note) => note !== false);
  });
}

async function identityOf(
  file: SourceFile,
  cusip: string | undefined,
  members?: readonly string[],
): Promise<FileIdentity> {
  const { name, hash } = file;
  const partition = [...partitionOf(name)].map(([column, value = '']) => `${column}=${value}`).join('/');
  return {
    hash: await hash(),
    name,
    cusip,
    ...(partition !== '' && { partition }),
    ...(members && { members: [...members] }),
  };
}

/** Reads and checks a whole file or folder, and only then records it. */
export function submitFile(
  writer: Writer,
  log: Log,
  input: FileInput,
  options: SubmitFileOptions,
  origin?: Origin,
): Promise<SubmitFileResult> {
  const { cusip, guard, again, strict, anonymous, signal, onProgress } = options;
  const as = options.as === undefined ? undefined : typeNamed(options.as);
  if (options.as !== undefined && !as) {
    throw new InputError(
      `${JSON.stringify(options.as)} is no type of submission; the types are ${[...FIELDS.keys()].join(', ')}`,
    );
  }
  async function submit(source: Source): Promise<SubmitFileResult> {
    let contents = new FileContents();
    const reading: ReadOptions = {
      ...options,
      ...lookupsIn(writer, log, signal),
      as,
      onFile({ parts, hash }) {
        // While other threads read a large file, this one opens the books and hashes it.
        if (parts.some(({ file }) => file.size >= log.tuning.threadsFromBytes)) writer.prepare();
        if (!anonymous) void hash();
      },
      onProgress: (done, total) => onProgress?.('reading', done, total),
    };
    const { spool, notes, implied, reporters, ...read } = await spoolFile(source, reading, () => {
      contents = new FileContents();
      return contents;
    });
    try {
      if (guard) for (const { event } of spool.from(0)) submissionsOf(event).forEach(guard);
      // Ctrl-C also ends whatever was writing into a pipe, so what came through it may be cut short.
      await setImmediate();
      signal?.throwIfAborted();
      const doubts = [
        ...read.doubts,
        ...(await writer.work(({ books }) => doubtsOf(log, books, spool, contents, implied), signal)),
      ];
      const identities = anonymous
        ? []
        : await Promise.all(spool.files.map(({ file }) => identityOf(file, cusip, reporters.get(file))));
      const warnings = doubts.map(doubtText);
      if (strict) {
        const trial = { again, signal, origin: origin && { sender: origin.sender }, keepsRows: true };
        if (warnings.length === 0)
          warnings.push(
            ...(await warningsOfTrial(log, spool, async (other, branch) => {
              await recordImplied(other, implied, undefined);
              return importSpool(other, branch, spool, identities, trial);
            })),
          );
        if (warnings.length > 0) throw new DoubtfulFileError(source.name, warnings, doubts);
      }
      if (implied.firm ?? implied.securities.size > 0) notes.push(...(await recordImplied(writer, implied, origin)));
      const result = await importSpool(writer, log, spool, identities, {
        again,
        signal,
        origin,
        onProgress: (done, total) => onProgress?.('recording', done, total),
      });
      return { file: source.name, ...result, warnings: [...warnings, ...result.warnings], notes, doubts };
    } finally {
      spool.close();
    }
  }
  return withSource(input, submit, { checkedBytes: LIMITS.headBytes, tuning: log.tuning });
}
