// For progress bars: how the work of going through part of the log lies along it.
// One position may be a name, or fifty thousand trades.
import type { Range, Store } from './stores/store.ts';

/** In units of the time to read a byte of trades. The figures are rough, from profiles. */
const RECORD = 4000;
const COSTS = {
  reading: { ofOtherBytes: 1, ofClose: 0 },
  /** A close goes through all the books, for which its share of the day's work stands. */
  deciding: { ofOtherBytes: 10, ofClose: 0.3 },
} as const;

const POINTS_APART = 200_000;

/** An estimate, made from sizes alone and without a check. No result may depend on it. */
export class Workload {
  /** The positions of the closes. */
  readonly closes: number[] = [];
  private readonly points: { position: number; work: number }[];

  constructor(store: Store, { after, through }: Range, kind: keyof typeof COSTS) {
    const { ofOtherBytes, ofClose } = COSTS[kind];
    this.points = [{ position: after, work: 0 }];
    let [work, atLastClose, reached] = [0, 0, after];
    for (const { position, type, bytes } of store.sizes?.({ after, through }) ?? []) {
      work += RECORD * (position - 1 - reached);
      if (work - this.total > POINTS_APART) this.points.push({ position: position - 1, work });
      work += RECORD + bytes * (type === 'TradeBatch' ? 1 : ofOtherBytes);
      reached = position;
      if (type === 'DaySealed') {
        work += Math.round(ofClose * (work - atLastClose));
        atLastClose = work;
        this.closes.push(position);
      }
      if (work === atLastClose || work - this.total > POINTS_APART) this.points.push({ position, work });
    }
    // Where the store cannot tell sizes, every position counts the same.
    this.points.push({ position: through, work: work + RECORD * (through - reached) });
  }

  get total(): number {
    return this.points[this.points.length - 1].work;
  }

  /** The work up to a position. */
  at(position: number): number {
    const { points } = this;
    let [low, high] = [0, points.length - 1];
    if (position >= points[high].position) return this.total;
    while (high - low > 1) {
      const middle = (low + high) >>> 1;
      if (points[middle].position <= position) low = middle;
      else high = middle;
    }
    const share = Math.max(0, position - points[low].position) / (points[high].position - points[low].position);
    return Math.round(points[low].work + share * (points[high].work - points[low].work));
  }
}
