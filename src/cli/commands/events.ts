import { type Command, Option } from 'commander';
import { command, interruption, symbolOption, wholeNumber, withLog } from '../command.ts';
import { print, safeJson } from '../terminal.ts';

interface Options {
  readonly log: string;
  readonly after?: number;
  readonly follow?: boolean;
  readonly type?: string[];
  readonly member?: string;
  readonly cusip?: string;
  readonly symbol?: string;
  readonly rows?: boolean;
}

async function events({ log, type, after, follow, member, cusip, symbol, rows }: Options): Promise<void> {
  await withLog(log, follow ? 'any' : 'existing', async (novate) => {
    const lines: string[] = [];
    for await (const event of novate.events({
      after,
      follow,
      types: type,
      member,
      cusip,
      symbol,
      rows,
      signal: interruption.signal,
    })) {
      // A follower must see each event at once; otherwise lines go out in bulk.
      if (lines.push(safeJson(event)) >= (follow || !rows ? 1 : 1000)) await print(lines.splice(0));
    }
    await print(lines);
    if (!follow) interruption.signal.throwIfAborted();
  });
}

export function addEvents(program: Command): void {
  command(program, 'events', 'Print events as JSON Lines, one a position.', [
    'events --after 1200 --follow',
    'events --type SharesAllocated --member 0101 --rows',
  ])
    .option('--after <position>', 'start after this position', wholeNumber)
    .option('--follow', 'stay, and print new events as they are committed')
    .option(
      '--type <type>',
      'only these types; repeat it, or part them with commas',
      (text, earlier: string[] = []) => [...earlier, ...text.split(',')],
    )
    .option('--member <member>', 'only events and rows that name this member')
    .option('--cusip <cusip>', 'only events and rows that name this security')
    .addOption(symbolOption())
    .option('--rows', 'unfold batches into one line a row')
    .addOption(new Option('--format <format>').choices(['json']).hideHelp())
    .action(events);
}
