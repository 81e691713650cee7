// SR-NSCC-2013-11: when two opposite items may never pair, and a quick way to the first that may.

export interface Size {
  readonly quantity: number;
  readonly moneyCents: number;
}

/**
 * The larger item stays open, less the smaller's quantity and money [A], so no quantity goes negative. It must not be
 * left with money of zero or less.
 */
export const mayPair = (a: Size, b: Size): boolean =>
  a.quantity === b.quantity || (a.quantity > b.quantity ? a.moneyCents > b.moneyCents : b.moneyCents > a.moneyCents);

const [LEAST_QUANTITY, MOST_QUANTITY, LEAST_MONEY, MOST_MONEY] = [0, 1, 2, 3];

/**
 * One side's items in a pass's order. A tree of bounds on quantity and money lets the search skip whole stretches that
 * `mayPair` would refuse, so that a hundred thousand items between two members do not cost their square.
 */
export class Opposites<Entry extends Size> {
  private readonly leaves: number;
  private readonly bounds: Float64Array;

  /** An entry with no quantity left has closed. */
  constructor(private readonly entries: readonly Entry[]) {
    this.leaves = 1 << (32 - Math.clz32(Math.max(1, entries.length) - 1));
    this.bounds = new Float64Array(8 * this.leaves);
    for (let node = 2 * this.leaves - 1; node >= 1; node--) this.measure(node);
  }

  /** The first entry that may pair with an item. */
  firstFor(item: Size, node = 1): Entry | undefined {
    const at = 4 * node;
    const { bounds } = this;
    const mayHoldEqual = bounds[at + LEAST_QUANTITY] <= item.quantity && item.quantity <= bounds[at + MOST_QUANTITY];
    const mayHoldSmaller = bounds[at + LEAST_QUANTITY] < item.quantity && bounds[at + LEAST_MONEY] < item.moneyCents;
    const mayHoldLarger = bounds[at + MOST_QUANTITY] > item.quantity && bounds[at + MOST_MONEY] > item.moneyCents;
    if (!mayHoldEqual && !mayHoldSmaller && !mayHoldLarger) return undefined;
    if (node < this.leaves) return this.firstFor(item, 2 * node) ?? this.firstFor(item, 2 * node + 1);
    const entry = this.entries[node - this.leaves];
    return mayPair(item, entry) ? entry : undefined;
  }

  /** To call when the entry at an index has been reduced or closed. */
  changed(index: number): void {
    for (let node = this.leaves + index; node >= 1; node >>>= 1) this.measure(node);
  }

  private measure(node: number): void {
    const { bounds } = this;
    const at = 4 * node;
    if (node < this.leaves) {
      for (const least of [LEAST_QUANTITY, LEAST_MONEY])
        bounds[at + least] = Math.min(bounds[2 * at + least], bounds[2 * at + 4 + least]);
      for (const most of [MOST_QUANTITY, MOST_MONEY])
        bounds[at + most] = Math.max(bounds[2 * at + most], bounds[2 * at + 4 + most]);
      return;
    }
    const entry = this.entries.at(node - this.leaves);
    const open = entry !== undefined && entry.quantity > 0;
    bounds[at + LEAST_QUANTITY] = open ? entry.quantity : Number.POSITIVE_INFINITY;
    bounds[at + MOST_QUANTITY] = open ? entry.quantity : Number.NEGATIVE_INFINITY;
    bounds[at + LEAST_MONEY] = open ? entry.moneyCents : Number.POSITIVE_INFINITY;
    bounds[at + MOST_MONEY] = open ? entry.moneyCents : Number.NEGATIVE_INFINITY;
  }
}
