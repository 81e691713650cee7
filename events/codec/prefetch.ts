const LINE_BYTES = 64;

/** Written only to keep the compiler from dropping the reads. */
const SEEN = new Uint8Array(1);

/** Reads an array in order, which brings it into the processor's cache far sooner than reaching it at random would. */
export function prefetch({ buffer, byteOffset, byteLength }: ArrayBufferView): void {
  const bytes = new Uint8Array(buffer, byteOffset, byteLength);
  for (let at = 0; at < bytes.length; at += LINE_BYTES) SEEN[0] |= bytes[at];
}
