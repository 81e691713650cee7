import { setFlagsFromString } from 'node:v8';

/**
 * The command has its process to itself, so it may set the garbage collector for its kind of work. The library does not.
 * Call it once the command's modules are loaded: under other flags Node cannot use its own code cache.
 */
export function tuneCollector(): void {
  // Rows live for one block. Left to itself V8 takes them for long-lived, and a large day runs a fifth slower.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // Columns count towards the heap's limit until they are freed. With a small heap, every few batches cost a full collection.
  setFlagsFromString('--no-concurrent-array-buffer-sweeping');
  setFlagsFromString('--heap-growing-percent=200');

  // Once it has freed a block this large, glibc keeps freed memory for reuse, and a batch no longer needs fresh pages.
  Buffer.allocUnsafeSlow(30 * 2 ** 20);
}
