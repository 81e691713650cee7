import { createInterface } from 'node:readline/promises';
import type { Command } from 'commander';
import { type CommonOptions, command, EXIT, formatOption, interruption, withLog } from '../command.ts';
import { warn, withProgress } from '../terminal.ts';
import { printReport } from './report.ts';
import { refusalLines } from './submit.ts';

async function confirm({ emptyDays, after }: { emptyDays: number; after: string }): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  terminal.on('SIGINT', () => interruption.abort());
  const ended = new Promise<string>((resolve) => terminal.once('close', () => resolve('')));
  const question = `That closes ${emptyDays} days after the last trade or close, of ${after}, for good. Go on? [y/N] `;
  try {
    return /^y(es)?$/i.test(
      (await Promise.race([terminal.question(question, { signal: interruption.signal }), ended])).trim(),
    );
  } finally {
    terminal.close();
  }
}

async function settle(
  date: string,
  { log, format, seed, force }: CommonOptions & { seed?: string; force?: boolean },
): Promise<void> {
  await withLog(log, 'existing', async (novate) => {
    const result = await withProgress((progress) => {
      const isAttended = process.stdin.isTTY && process.stderr.isTTY;
      return novate.settle(date, {
        seed,
        force,
        confirm: isAttended ? confirm : undefined,
        onProgress: (done, total) => progress('Settling', done, total),
        signal: interruption.signal,
      });
    });
    const days = await novate.report('days');
    await printReport({ ...days, rows: [days.rows.filter((day) => result.closed.includes(String(day.date)))] }, format);
    if (result.refused > 0) process.exitCode = EXIT.refused;
    else if (result.closed.length === 0) {
      const { latest } = (await novate.books()).day;
      warn(`There was no day to settle up to ${date}${latest ? `: the log has reached ${latest.date}` : ''}.`);
    }
    warn(...result.warnings, ...refusalLines('settle', result));
  });
}

export function addSettle(program: Command): void {
  command(program, 'settle <date>', 'Open, run and close every settlement day not yet closed, up to the date.', [
    'settle 2021-01-28',
  ])
    .option('--seed <text>', "the draw's seed, for a run that can be repeated (default: a secret random one each day)")
    .option('--force', 'settle also to a date in the future, over 20 days past the last trade or close')
    .addOption(formatOption())
    .action(settle);
}
