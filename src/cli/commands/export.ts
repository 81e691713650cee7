import type { Command } from 'commander';
import { type CommonOptions, command, formatOption, printResult, withLog } from '../command.ts';
import { printable } from '../terminal.ts';

async function exportDay(date: string, { log, format, out }: CommonOptions & { out: string }): Promise<void> {
  const { markings, ...result } = await withLog(log, 'existing', (novate) => novate.exportDay(date, out));
  await printResult(format, {
    json: { ...result, markings },
    markings,
    csv: {
      columns: {
        date: 'text',
        file: 'text',
        from: 'integer',
        through: 'integer',
        seal: 'text',
        previousSeal: 'text',
        digest: 'text',
      },
      rows: [result],
    },
    words: () => [
      printable(`${date} is in ${out}: its opening books, and positions ${result.from} to ${result.through}.`),
      `  Seal ${result.seal}`,
      ...(result.previousSeal ? [`  It ties to the seal of the day before, ${result.previousSeal}`] : []),
      `  Digest of the whole file ${result.digest}`,
    ],
  });
}

export function addExport(program: Command): void {
  command(
    program,
    'export <date>',
    'Write one day as a single file, which replay, report and explain accept as --log.',
    ['export 2014-02-05 --out 2014-02-05.db'],
  )
    .requiredOption('--out <file>', 'the file to create')
    .addOption(formatOption())
    .action(exportDay);
}
