/** Enough for the columns of any usual stretch. */
export const TRAY_BYTES = 3 * 2 ** 20;

/**
 * Memory that threads share and use over and over. Fresh arrays for every stretch, and a copy of each for the main
 * thread, would cost more than the cutting does.
 */
export class Tray {
  private used = 0;

  constructor(private readonly buffer: SharedArrayBuffer) {}

  /** The first so many items, on the tray while it has room. */
  hold<Items extends Uint8Array | Int32Array | Uint32Array | Float64Array>(
    kind: new (buffer: ArrayBufferLike, offset: number, length: number) => Items,
    items: Items,
    length: number,
  ): Items {
    const bytes = 8 * Math.ceil((length * items.BYTES_PER_ELEMENT) / 8);
    const fits = this.used + bytes <= this.buffer.byteLength;
    const held = fits ? new kind(this.buffer, this.used, length) : new kind(new ArrayBuffer(bytes), 0, length);
    if (fits) this.used += bytes;
    held.set(items.subarray(0, length));
    return held;
  }
}
