const SLAB_BYTES = 1 << 16;

let slab = new ArrayBuffer(0);
let used = 0;

/** pairs are small and made by the hundred thousand. A buffer each would cost more than all their arithmetic. */
function take(bytes: number): number {
  if (used + bytes > slab.byteLength) {
    slab = new ArrayBuffer(Math.max(SLAB_BYTES, bytes));
    used = 0;
  }
  const start = used;
  used += (bytes + 7) & ~7;
  return start;
}

export function float64s(length: number, from: Float64Array): Float64Array {
  const start = take(8 * length);
  const values = new Float64Array(slab, start, length);
  values.set(from);
  return values;
}

export function uint16s(length: number, from: Uint16Array): Uint16Array {
  const start = take(2 * length);
  const values = new Uint16Array(slab, start, length);
  values.set(from);
  return values;
}
