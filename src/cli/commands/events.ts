import { type Command, Option } from 'commander';
import type { FeedOptions } from '../../feed/feed.ts';
import { command, interruption, symbolOption, wholeNumber, withLog } from '../command.ts';
import { markingLines } from '../formats.ts';
import { warn, write } from '../terminal.ts';

export interface FeedFlags {
  readonly log: string;
  readonly after?: number;
  readonly check?: string;
  readonly follow?: boolean;
  readonly type?: string[];
  readonly member?: string;
  readonly cusip?: string;
  readonly symbol?: string;
  readonly rows?: boolean;
  readonly visibleTo?: string;
}

export const feedOptionsOf = ({
  type,
  after,
  check,
  follow,
  member,
  cusip,
  symbol,
  rows,
  visibleTo,
}: FeedFlags): FeedOptions => ({
  after,
  check,
  follow,
  types: type,
  member,
  cusip,
  symbol,
  rows,
  viewer: visibleTo,
  signal: interruption.signal,
});

/** The flags that `events` and `publish` share. */
export const withFeedFlags = (parent: Command): Command =>
  parent
    .option('--after <position>', 'start after this position', wholeNumber)
    .option('--check <hex>', 'the check of the event at --after; exit with 1 if the log has another there')
    .option('--follow', 'stay for new events as they are committed, and wait out an outage')
    .option(
      '--type <type>',
      'only these types; repeat it, or part them with commas',
      (text, earlier: string[] = []) => [...earlier, ...text.split(',')],
    )
    .option('--member <member>', 'only events and rows that name this member')
    .option('--cusip <cusip>', 'only events and rows that name this security')
    .addOption(symbolOption())
    .option('--visible-to <member>', "exactly what this member's token would get")
    .option('--rows', 'unfold batches into one event a row');

async function events(flags: FeedFlags): Promise<void> {
  const { log, follow } = flags;
  await withLog(log, follow ? 'any' : 'existing', async (novate) => {
    const options: FeedOptions = { ...feedOptionsOf(flags), onMarking: (marking) => warn(...markingLines([marking])) };
    for await (const item of novate.feedItems(options))
      for (const lines of item?.lines() ?? []) if (!(await write(lines))) return;
    if (!follow) interruption.signal.throwIfAborted();
  });
}

export function addEvents(program: Command): void {
  const examples = ['events --after 1200 --follow', 'events --type SharesAllocated --member 0101 --rows'];
  withFeedFlags(command(program, 'events', 'Print events as JSON Lines, one a position.', examples))
    .addOption(new Option('--format <format>').choices(['json']).hideHelp())
    .action(events);
}
