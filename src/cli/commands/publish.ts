import type { Command } from 'commander';
import { counted } from '../../explain/words.ts';
import { type CommonOptions, command, formatOption, printResult, withLog } from '../command.ts';
import { printable } from '../terminal.ts';
import { type FeedFlags, feedOptionsOf, withFeedFlags } from './events.ts';

async function publish(url: string, flags: FeedFlags & CommonOptions): Promise<void> {
  const result = await withLog(flags.log, flags.follow ? 'any' : 'existing', (novate) =>
    novate.publish(url, feedOptionsOf(flags)),
  );
  const { markings, ...row } = result;
  await printResult(flags.format, {
    json: result,
    csv: { columns: { to: 'text', published: 'integer', through: 'integer' }, rows: [row] },
    words: () => [
      printable(`Published ${counted(row.published, 'event')} to ${row.to}, which ends at position ${row.through}.`),
    ],
    markings,
  });
}

export function addPublish(program: Command): void {
  const description =
    'Write what `events` prints into an EventStoreDB stream, as JSON. Run again, it goes on from there.';
  withFeedFlags(
    command(program, 'publish <url>', description, [
      "publish 'esdb://127.0.0.1:2113?tls=false&stream=clearing' --follow",
      "publish 'esdb://127.0.0.1:2113?tls=false&stream=member-0101' --visible-to 0101 --rows",
    ]),
  )
    .addOption(formatOption())
    .action(publish);
}
