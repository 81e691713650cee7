// A long replay runs as a relay: other threads start from books that the cache has for later positions. The cache is not
// believed. A leg counts only if the one before it arrives at the very same books and chain, and only if it finds nothing
// wrong; else the first thread simply goes on.
import type { Waypoint } from '../log/catalog.ts';
import type { Log } from '../log/log.ts';
import { spareThreads, Thread } from '../threads/threads.ts';

/** Below this, starting a thread costs more than it saves, unless a day is large enough to have a waypoint within it. */
const RELAY_FROM_POSITIONS = 10_000;

export interface Findings {
  seal: string | null;
  previousSeal: string | null;
  revision: number | null;
  through: number;
  submissions: number;
  outcomes: number;
}

/** The rest of a replay: from the first waypoint, with a further thread for each of the others. */
export interface Leg {
  readonly location: string;
  readonly date: string;
  readonly through: number;
  readonly fromStart: boolean;
  readonly waypoints: readonly Waypoint[];
}

/** What a leg found, and the hash that it chained on from. Undefined if it did not verify. */
export type LegResult = { readonly tip: string; readonly found: Findings } | undefined;

export class Relay {
  readonly position: number;
  private readonly thread = new Thread<Leg, LegResult>(new URL('./worker.js', import.meta.url));
  private readonly result: Promise<LegResult>;

  constructor(private readonly leg: Leg) {
    this.position = leg.waypoints[0].position;
    this.result = this.thread.run(leg).catch(() => undefined);
  }

  /** The findings from here on, if they follow from the chain and the books that the caller has arrived at. */
  async handOver(tip: string, digest: string): Promise<Findings | undefined> {
    const result = digest === this.leg.waypoints[0].digest ? await this.result : undefined;
    await this.stop();
    return result?.tip === tip ? result.found : undefined;
  }

  stop(): Promise<void> {
    return this.thread.stop();
  }
}

/** Evenly spaced waypoints, one for each spare thread. */
export async function waypointsFor(log: Log, date: string, after: number): Promise<Waypoint[]> {
  const threads = spareThreads();
  const known = await log.ask(0, (catalog) => catalog.waypoints(after, date));
  if (!known.some(({ position, isClose }) => !isClose || position - after >= RELAY_FROM_POSITIONS)) return [];
  const spaced = Array.from({ length: threads }, (_, leg) => Math.floor(((leg + 1) * known.length) / (threads + 1)));
  return [...new Set(spaced)].map((index) => known[index]);
}

export async function withRelay(
  leg: Leg | undefined,
  signal: AbortSignal | undefined,
  work: (relay?: Relay) => Promise<void>,
): Promise<void> {
  if (!leg?.waypoints.length) return work();
  const relay = new Relay(leg);
  const stop = () => relay.stop();
  signal?.addEventListener('abort', stop);
  try {
    await work(relay);
  } finally {
    signal?.removeEventListener('abort', stop);
    await stop();
  }
}
