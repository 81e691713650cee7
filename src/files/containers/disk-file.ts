import { randomUUID } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf, StoreError } from '../../errors.ts';

const CHUNK_BYTES = 1 << 20;

/** An open file that can be read any number of times, from any offset. */
export class DiskFile {
  size: number;

  constructor(readonly descriptor: number) {
    this.size = fstatSync(descriptor).size;
  }

  /** It has no name from the start, so not even a crash leaves it behind. */
  static temporary(): DiskFile {
    return inTemporaryFolder(() => {
      const path = join(tmpdir(), `novate-${randomUUID()}`);
      const descriptor = openSync(path, 'wx+', 0o600);
      unlinkSync(path);
      return new DiskFile(descriptor);
    });
  }

  static async holding(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<DiskFile> {
    const file = DiskFile.temporary();
    try {
      for await (const chunk of chunks) file.append(chunk);
      return file;
    } catch (error) {
      file.close();
      throw error;
    }
  }

  append(bytes: Uint8Array): void {
    inTemporaryFolder(() => {
      for (let done = 0; done < bytes.length; ) {
        done += writeSync(this.descriptor, bytes, done, bytes.length - done, this.size + done);
      }
    });
    this.size += bytes.length;
  }

  read(
    start: number,
    length: number,
    into: Buffer = Buffer.allocUnsafe(Math.max(0, Math.min(length, this.size - start))),
  ): Buffer {
    const wanted = Math.min(length, this.size - start, into.length);
    let done = 0;
    for (let read = 1; read > 0 && done < wanted; done += read) {
      read = readSync(this.descriptor, into, done, wanted - done, start + done);
    }
    return into.subarray(0, done);
  }

  *chunks(): Generator<Buffer> {
    for (let start = 0; start < this.size; start += CHUNK_BYTES) yield this.read(start, CHUNK_BYTES);
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

function inTemporaryFolder<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new StoreError(
      `cannot write a temporary file in ${tmpdir()} (set TMPDIR to use another folder): ${messageOf(error)}`,
    );
  }
}
