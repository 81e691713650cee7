import type { Command } from 'commander';
import { counted } from '../../explain/words.ts';
import { nameOf } from '../../log/open.ts';
import { MARKET_DEFAULTS, type SimulateOptions } from '../../simulation/simulate.ts';
import {
  type CommonOptions,
  command,
  formatOption,
  interruption,
  printResult,
  wholeNumber,
  withLog,
} from '../command.ts';
import { printable, warn, withProgress } from '../terminal.ts';

async function simulate({ log, format, ...options }: CommonOptions & SimulateOptions): Promise<void> {
  await withLog(log, 'any', async (novate) => {
    const {
      warnings,
      refusals: _,
      ...result
    } = await withProgress((progress) =>
      novate.simulate({
        ...options,
        signal: interruption.signal,
        onProgress: (done, days) => progress(`Day ${done} of ${days}`, done, days),
      }),
    );
    warn(...warnings.map((warning) => `Warning: ${warning}.`));
    await printResult(format, {
      json: result,
      csv: {
        columns: {
          from: 'text',
          through: 'text',
          days: 'integer',
          members: 'integer',
          securities: 'integer',
          accepted: 'integer',
          position: 'integer',
        },
        rows: [result],
      },
      words: () => [
        `Settled ${counted(result.days, 'day')}, ${result.from} to ${result.through}, into ${printable(nameOf(log))}: ` +
          `${counted(result.members, 'member')}, ${counted(result.securities, 'security', 'securities')}, ` +
          `${counted(result.accepted + result.refused, 'submission')}.`,
      ],
      markings: await novate.markings(),
    });
  });
}

export function addSimulate(program: Command): void {
  const defaults = MARKET_DEFAULTS;
  command(
    program,
    'simulate',
    "Write a seeded market history into a new log: wholly invented, or fitted to the SEC's fails files.",
    [
      'simulate --from 2014-02-03 --days 10 --trades 1000',
      'simulate --fails cnsfails202101a.zip cnsfails202101b.zip --log january.db',
    ],
  )
    .option('--seed <text>', `the same seed gives the same log (default: ${defaults.seed})`)
    .option(
      '--members <count>',
      `how many members (default: ${defaults.members}; ${defaults.failsMembers} with --fails, or ${defaults.volumeMembers} with volumes too)`,
      wholeNumber,
    )
    .option('--from <date>', `the first settlement day (default: ${defaults.from})`)
    .option('--days <count>', `how many settlement days (default: ${defaults.days})`, wholeNumber)
    .option('--trades <count>', `how many trades a day (default: ${defaults.trades})`, wholeNumber)
    .option('--fails <file...>', "the SEC's fails-to-deliver files, with no gap between them")
    .option('--securities <file>', 'with --fails: a securities master, which gives their classes')
    .option(
      '--prices <file...>',
      "with --fails: histories of closes and perhaps volumes, which are scaled to the SEC's prices",
    )
    .addOption(formatOption())
    .action(simulate);
}
