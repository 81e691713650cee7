// A long replay runs as a relay: other threads start from the books at later positions, which they take from the cache or
// else fold from the log. Neither is believed. A leg counts only if the one before it arrives at the very same books and
// chain, and only if it finds nothing wrong; else the first thread simply goes on.
import { sum } from '../../events/amounts.ts';
import type { Log } from '../log/log.ts';
import type { Workload } from '../log/workload.ts';
import { spareThreads, Thread } from '../threads/threads.ts';

/** Each thread compiles the rules for itself, which takes seconds. Less work than this does not repay that. */
const RELAY_FROM_WORK = { cached: 3e8, folded: 8e8 };
/** What folding a stretch costs, against deciding it. */
const FOLDING = 0.45;

export interface Findings {
  seal: string | null;
  previousSeal: string | null;
  revision: number | null;
  through: number;
  submissions: number;
  outcomes: number;
}

export interface Start {
  readonly position: number;
  /** Of books in the cache. Left out, they are folded. */
  readonly digest?: string;
}

/** The rest of a replay: from the first waypoint, with a further thread for each of the others. */
export interface Leg {
  readonly location: string;
  readonly date: string;
  readonly through: number;
  readonly fromStart: boolean;
  readonly waypoints: readonly Start[];
}

/** What a leg found, and the chain and books that it went on from. Undefined if it did not verify. */
export type LegResult = { readonly tip: string; readonly digest: string; readonly found: Findings } | undefined;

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
    const result = digest === (this.leg.waypoints[0].digest ?? digest) ? await this.result : undefined;
    await this.stop();
    return result?.tip === tip && result.digest === digest ? result.found : undefined;
  }

  stop(): Promise<void> {
    return this.thread.stop();
  }
}

/** One for each spare thread, placed so that all legs end together. A leg that folds its way there gets less to decide. */
export async function waypointsFor(log: Log, date: string, after: number, workload: Workload): Promise<Start[]> {
  const threads = spareThreads();
  // Within one large day, reading and netting have a use for the first spare thread.
  const cached = (await log.ask(0, (catalog) => catalog.waypoints(after, date))).filter(
    ({ isClose }) => isClose || threads > 1,
  );
  const least = RELAY_FROM_WORK[cached.length > 0 ? 'cached' : 'folded'] / threads;
  if (workload.total < least && cached.every(({ isClose }) => isClose)) return [];
  const starts: Start[] = cached.length > 0 ? cached : workload.closes.slice(0, -1).map((position) => ({ position }));
  const kept = cached.length > 0 ? 1 : 1 - FOLDING;
  const legs = Array.from({ length: threads + 1 }, (_, leg) => kept ** leg);
  const chosen = new Set<Start>();
  for (let leg = 1; leg <= threads && starts.length > 0; leg++) {
    const due = (workload.total * sum(legs.slice(0, leg), Number)) / sum(legs, Number);
    const miss = ({ position }: Start): number => Math.abs(workload.at(position) - due);
    chosen.add(starts.reduce((best, each) => (miss(each) < miss(best) ? each : best)));
  }
  return [...chosen];
}

export async function withRelay<T>(
  leg: Leg | undefined,
  signal: AbortSignal | undefined,
  work: (relay?: Relay) => Promise<T>,
): Promise<T> {
  if (!leg?.waypoints.length) return work();
  const relay = new Relay(leg);
  const stop = () => relay.stop();
  signal?.addEventListener('abort', stop);
  try {
    return await work(relay);
  } finally {
    signal?.removeEventListener('abort', stop);
    await stop();
  }
}
