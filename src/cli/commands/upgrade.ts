import type { Command } from 'commander';
import { type CommonOptions, command, formatOption, printResult, withLog } from '../command.ts';
import { warn } from '../terminal.ts';

async function upgrade({ log, format }: CommonOptions): Promise<void> {
  const result = await withLog(log, 'existing', (novate) => novate.upgrade());
  const { previousRevision: from, revision, firstDate, warnings = [] } = result;
  warn(...warnings);
  await printResult(format, {
    json: result,
    csv: {
      columns: { previousRevision: 'integer', revision: 'integer', firstDate: 'text' },
      rows: [{ previousRevision: from, revision, firstDate }],
    },
    words: () => [
      from === revision
        ? `The log is at revision ${revision} of the rules already. Nothing was changed.`
        : `The log runs under revision ${revision} of the rules from ${firstDate ?? 'its first day'}. Earlier days still replay under revision ${from}.`,
    ],
  });
}

export function addUpgrade(program: Command): void {
  command(program, 'upgrade', "Adopt this release's revision of the rules, from the next day to open.", ['upgrade'])
    .addOption(formatOption())
    .action(upgrade);
}
