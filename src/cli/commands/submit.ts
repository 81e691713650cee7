import { addAbortSignal } from 'node:stream';
import type { Command } from 'commander';
import type { SubmitResult } from '../../engine/operations/summary.ts';
import { StoreError } from '../../errors.ts';
import { counted, grouped } from '../../explain/words.ts';
import type { Novate } from '../../library/novate.ts';
import type { SubmitFileOptions, SubmitFileResult } from '../../library/submit-file.ts';
import {
  type CommonOptions,
  command,
  dateOrderOption,
  decimalMarkOption,
  EXIT,
  formatOption,
  Interrupted,
  interruption,
  printResult,
  withLog,
} from '../command.ts';
import { markingLines } from '../formats.ts';
import { printable, warn, withProgress } from '../terminal.ts';

interface Options
  extends CommonOptions,
    Pick<SubmitFileOptions, 'as' | 'member' | 'cusip' | 'date' | 'dateOrder' | 'decimalMark' | 'again' | 'strict'> {
  readonly dryRun?: boolean;
}

export function* refusalLines(source: string, { refused, refusals }: SubmitResult): Generator<string> {
  for (const { file = source, line, type, id, code, message } of refusals) {
    yield printable(
      `${file}${line === undefined ? '' : `, line ${line}`}: ${type}${id === undefined ? '' : ` ${id}`} refused (${code}): ${message}`,
    );
  }
  if (refusals.some(({ code }) => code === 'day-already-open'))
    yield 'Any cycle or close after that line ran on the day that was open. A close is undone only by going on from `novate copy --through`.';
  if (refused > refusals.length) yield `...and ${grouped(refused - refusals.length)} more; see novate report refusals.`;
}

function* words(result: SubmitFileResult, dryRun: boolean | undefined): Generator<string> {
  const { rows, accepted, repeated, refused, alreadyRecorded } = result;
  const file = printable(result.file);
  if (rows === 0) yield `${file}: it holds no submissions.`;
  else if (alreadyRecorded === rows)
    yield `${file}: already recorded, so nothing was added. Rows that were refused then stay refused. Pass --again to hand in every row again; trades and other rows with an id are not doubled.`;
  else {
    const resumed = alreadyRecorded > 0 ? ` Resumed after ${counted(alreadyRecorded, 'row')} already recorded.` : '';
    const counts = `${grouped(accepted)} accepted, ${grouped(repeated)} repeated, ${grouped(refused)} refused`;
    yield `${file}: ${counts}.${resumed}${dryRun ? ' Dry run: nothing was recorded.' : ''}`;
  }
  yield* refusalLines(result.file, result);
}

/** Standard input has no name or hash by which a second run could know it. */
const whereInputStopped = (rows: number): string =>
  rows === 0
    ? 'Nothing of standard input was recorded.'
    : `The first ${counted(rows, 'row')} of standard input ${rows === 1 ? 'was' : 'were'} recorded. It cannot be resumed: hand in only the rows after those, or they will count twice.`;

async function submitOne(novate: Novate, path: string, options: Options): Promise<SubmitFileResult> {
  const { as, member, cusip, date, dateOrder, decimalMark, again, strict, dryRun } = options;
  const { signal } = interruption;
  const anonymous = path === '-';
  const input = anonymous ? { name: 'standard input', content: addAbortSignal(signal, process.stdin) } : path;
  let recorded = 0;
  try {
    return await withProgress((progress) =>
      novate.submitFile(input, {
        ...{ as, member, date, cusip, dateOrder, decimalMark, again, strict, anonymous, signal },
        onProgress(stage, done, total) {
          if (stage === 'recording' && !dryRun) recorded = done;
          progress(stage, done, total);
        },
      }),
    );
  } catch (error) {
    throw anonymous && signal.aborted && !(error instanceof StoreError)
      ? new Interrupted(whereInputStopped(recorded))
      : error;
  }
}

async function submit(paths: string[], options: Options): Promise<void> {
  const results: SubmitFileResult[] = [];
  try {
    await withLog(options.log, 'any', async (opened) => {
      const novate = options.dryRun ? await opened.dryRun() : opened;
      for (const path of paths) {
        const result = await submitOne(novate, path, options);
        warn(...result.notes.map((note) => `${result.file}: ${note}.`));
        results.push(result);
      }
      warn(...markingLines(await novate.markings()));
    });
  } finally {
    // Files before an unreadable one are recorded, and the user must hear so.
    if (results.length > 0) await printResults(results, options);
  }
  if (results.some(({ refused }) => refused > 0)) process.exitCode = EXIT.refused;
}

async function printResults(results: readonly SubmitFileResult[], { format, dryRun }: Options): Promise<void> {
  warn(...new Set(results.flatMap(({ warnings }) => warnings)));
  if (format === 'csv') for (const result of results) warn(...refusalLines(result.file, result));
  await printResult(format, {
    json: results,
    csv: {
      columns: {
        file: 'text',
        rows: 'integer',
        accepted: 'integer',
        repeated: 'integer',
        refused: 'integer',
        alreadyRecorded: 'integer',
      },
      rows: results.map(({ file, rows, accepted, repeated, refused, alreadyRecorded }) => ({
        file,
        rows,
        accepted,
        repeated,
        refused,
        alreadyRecorded,
      })),
    },
    words: () => results.flatMap((result) => [...words(result, dryRun)]),
  });
}

export function addSubmit(program: Command): void {
  command(
    program,
    'submit <file...>',
    'Record submissions from tables, JSON or a folder of them. "-" is standard input.',
    [
      'submit members.csv securities.csv trades.csv',
      'submit deposits.csv --as DepositoryMovement --dry-run',
      'submit GME.csv --cusip 36467W109',
      'submit blotter.csv --member 0101',
    ],
  )
    .option('--as <type>', "the type of a table's rows, where its header does not tell")
    .option('--cusip <cusip>', 'the security of a price download that has no such column')
    .option('--member <number>', 'whose one-sided blotter or positions a file holds; STREET takes the other side')
    .option('--date <date>', "the date of positions, share counts or NSCC's exemptions that state none")
    .addOption(dateOrderOption())
    .addOption(decimalMarkOption())
    .option('--again', 'record a file that has been recorded before')
    .option('--strict', 'refuse a file that would draw a warning, and record nothing of it')
    .option('--dry-run', 'show what would happen, and record nothing')
    .addOption(formatOption())
    .action(submit);
}
