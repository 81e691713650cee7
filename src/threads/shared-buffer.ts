/** Enough for the columns of a batch, or of any usual chunk of a file. */
export const SHARED_BUFFER_BYTES = 3 * 2 ** 20;

/**
 * Memory that threads share and use over and over. Fresh arrays for every job, and a copy of each for the other
 * thread, would cost more than the work does.
 */
export class SharedBuffer {
  private used = 0;

  constructor(private readonly buffer: SharedArrayBuffer) {}

  /** The first so many items, in the shared memory while it has room. */
  hold<Items extends Uint8Array | Uint16Array | Int32Array | Uint32Array | Float64Array>(
    kind: new (buffer: ArrayBufferLike, offset: number, length: number) => Items,
    items: Items,
    length = items.length,
  ): Items {
    const bytes = 8 * Math.ceil((length * items.BYTES_PER_ELEMENT) / 8);
    const fits = this.used + bytes <= this.buffer.byteLength;
    const held = fits ? new kind(this.buffer, this.used, length) : new kind(new ArrayBuffer(bytes), 0, length);
    if (fits) this.used += bytes;
    held.set(items.subarray(0, length));
    return held;
  }
}
