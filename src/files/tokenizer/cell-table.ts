/** The longest cell that three 32-bit words hold together with its length. */
export const MAX_CELL_BYTES = 11;

/** By length: which bytes of each of the three words belong to the cell. */
const MASKS = Int32Array.from({ length: 3 * (MAX_CELL_BYTES + 1) }, (_, at) => {
  const bytes = Math.min(4, Math.max(0, Math.floor(at / 3) - 4 * (at % 3)));
  return 2 ** (8 * bytes) - 1;
});

/** Numbers short runs of bytes, such as CUSIPs, from 1, without making a string of them. */
export class CellTable {
  size = 0;
  private slots = new Int32Array(4 * 16);
  private shift = 28;

  /** The number of the cell. A new one is given the next. Twelve bytes from `start` must be readable. */
  find(view: DataView, start: number, length: number): number {
    const low = view.getInt32(start, true) & MASKS[3 * length];
    const middle = view.getInt32(start + 4, true) & MASKS[3 * length + 1];
    const high = (view.getInt32(start + 8, true) & MASKS[3 * length + 2]) | (length << 24);
    const at = this.slotOf(low, middle, high);
    return this.slots[at + 3] === 0 ? this.add(low, middle, high) : this.slots[at + 3];
  }

  private slotOf(low: number, middle: number, high: number): number {
    const { slots } = this;
    const mixed = Math.imul(low ^ (low >>> 15), 0x9e3779b1) + Math.imul(middle ^ (middle >>> 15), 0x85ebca6b) + high;
    let at = 4 * (Math.imul(mixed ^ (mixed >>> 13), 0x27d4eb2f) >>> this.shift);
    while (slots[at + 3] !== 0 && ((slots[at] ^ low) | (slots[at + 1] ^ middle) | (slots[at + 2] ^ high)) !== 0) {
      at = (at + 4) & (slots.length - 1);
    }
    return at;
  }

  private add(low: number, middle: number, high: number): number {
    // Small tables are kept nearly empty, so that a search rarely takes a second step.
    if (++this.size * (this.size < 512 ? 32 : 10) > this.slots.length) {
      const old = this.slots;
      this.slots = new Int32Array(2 * old.length);
      this.shift--;
      for (let at = 0; at < old.length; at += 4) {
        if (old[at + 3] !== 0) this.slots.set(old.subarray(at, at + 4), this.slotOf(old[at], old[at + 1], old[at + 2]));
      }
    }
    this.slots.set([low, middle, high, this.size], this.slotOf(low, middle, high));
    return this.size;
  }
}
