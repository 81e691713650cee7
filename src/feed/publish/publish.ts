import { canonicalJson } from '../../../events/codec/json.ts';
import type { Marking } from '../../../projections/settlement-day.ts';
import { InputError } from '../../errors.ts';
import type { Log } from '../../log/log.ts';
import { type Address, isUrl, parseAddress, warningsAbout } from '../../log/stores/esdb/address.ts';
import { Connection } from '../../log/stores/esdb/connection.ts';
import { Stream } from '../../log/stores/esdb/stream.ts';
import { Outage } from '../../log/stores/store.ts';
import { holdToCheck } from '../check.ts';
import { checkTypes, type FeedOptions, feedItems } from '../feed.ts';
import type { HeadWatcher } from '../head-watcher.ts';
import { piecesOf } from './pieces.ts';
import { Overtaken, Target } from './target.ts';

export interface PublishOptions extends Omit<FeedOptions, 'onMarking'> {
  /** Called when all that is committed has been published. */
  readonly onCaughtUp?: (position: number) => void;
}

export interface PublishResult {
  /** The target, without credentials. */
  readonly to: string;
  /** How many events this run wrote. */
  readonly published: number;
  /** The log position of the target's last event; 0 if it has none. */
  readonly through: number;
  readonly markings: readonly Marking[];
}

/** The same for every way of spelling one selection. */
const filterOf = ({ after, types, member, cusip, rows, viewer }: PublishOptions): string =>
  canonicalJson({
    after: after || undefined,
    types: types && [...new Set(types)].sort(),
    member,
    cusip,
    rows: rows || undefined,
    visibleTo: viewer,
  });

function addressOf(url: string, { location = '' }: Log): Address {
  if (!isUrl(url)) throw new InputError('name the stream to publish to by its URL, as esdb://host?stream=name');
  const address = parseAddress(url);
  const source = isUrl(location) ? parseAddress(location) : undefined;
  if (source?.stream === address.stream && source.hosts.some((host) => address.hosts.includes(host)))
    throw new InputError(`${address.name} is the log itself; name another stream with ?stream=`);
  return address;
}

async function publishOn(log: Log, watcher: HeadWatcher, target: Target, options: PublishOptions): Promise<Marking[]> {
  const markings: Marking[] = [];
  const after = Math.max(options.after ?? 0, (target.last?.position ?? 1) - 1);
  for await (const item of feedItems(log, watcher, {
    ...options,
    after,
    check: undefined,
    onMarking: (each) => markings.push(each),
  })) {
    if (!item) {
      await target.flush();
      options.onCaughtUp?.(target.last?.position ?? 0);
      continue;
    }
    const { position, hash } = item.record;
    const events = item.events();
    const pieces = events.flatMap(piecesOf);
    for (const [piece, json] of pieces.entries()) {
      const place = { position, hash, piece, pieces: pieces.length };
      if (!target.holds(place)) await target.add(events[0].type, json, place, markings);
    }
  }
  return markings;
}

/**
 * Writes the log's events as JSON into a stream. Every append names the revision that it follows, so an event is
 * published once and in order, whoever else is publishing.
 */
export async function publish(
  log: Log,
  watcher: HeadWatcher,
  url: string,
  options: PublishOptions,
): Promise<PublishResult> {
  checkTypes(options.types);
  await holdToCheck(log, options.after ?? 0, options.check);
  const address = addressOf(url, log);
  for (const warning of warningsAbout(address)) log.notices.say(`warning: ${warning}`);
  const connection = new Connection(address);
  connection.lead();
  const target = new Target(new Stream(connection, address.stream), filterOf(options));
  const { follow, signal } = options;
  let markings: Marking[] | undefined;
  try {
    await target.resume(log); // a mistyped address is reported, not waited for
    while (!markings) {
      try {
        markings = await publishOn(log, watcher, target, options);
      } catch (error) {
        if (!(error instanceof Overtaken || (follow && error instanceof Outage))) throw error;
        await (follow ? watcher.outlast(() => target.resume(log), signal) : target.resume(log));
        if (signal?.aborted || watcher.isClosed) markings = [];
      }
    }
    if (!follow) signal?.throwIfAborted();
    return { to: address.name, published: target.published, through: target.last?.position ?? 0, markings };
  } finally {
    connection.close();
  }
}
