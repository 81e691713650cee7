import type { Command } from 'commander';
import { counted } from '../../explain/words.ts';
import { type CommonOptions, command, formatOption, interruption, printResult, withLog } from '../command.ts';
import { printable, withProgress } from '../terminal.ts';

async function copy(
  location: string,
  { log, format, through: date }: CommonOptions & { through?: string },
): Promise<void> {
  const result = await withLog(log, 'existing', (novate) =>
    withProgress((progress) =>
      novate.copyTo(location, {
        through: date,
        signal: interruption.signal,
        onProgress: (done, total) => progress('Copying', done, total),
      }),
    ),
  );
  const { to, copied, through, hash, markings } = result;
  await printResult(format, {
    json: result,
    csv: {
      columns: { to: 'text', copied: 'integer', through: 'integer', hash: 'text' },
      rows: [{ to, copied, through, hash }],
    },
    markings,
    words: () => [
      printable(
        copied === 0
          ? `${to} already holds ${date === undefined ? 'the whole log' : `the log through ${date}`}, to position ${through}.`
          : `Copied ${counted(copied, 'event')} to ${to}: positions ${through - copied + 1} to ${through}.`,
      ),
      `  The chain hash there is ${hash}`,
    ],
  });
}

export function addCopy(program: Command): void {
  command(
    program,
    'copy <to>',
    'Copy the log to another store, with the same seals. Run again, it copies only what is missing.',
    [
      'copy good.db --through 2021-03-03',
      "copy 'esdb://127.0.0.1:2113?tls=false'",
      "copy backup.db --log 'esdb://127.0.0.1:2113?tls=false'",
    ],
  )
    .option('--through <date>', "only up to this day's close, as a log that can go on from there")
    .addOption(formatOption())
    .action(copy);
}
