import { createHash } from 'node:crypto';
import { closeSync, createReadStream, fstatSync, openSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { codeOf, messageOf } from '../errors.ts';
import { type Part, unpack } from './containers/archives.ts';
import { DiskFile } from './containers/disk-file.ts';
import { UnreadableError } from './unreadable.ts';

/** A path, or a stream such as standard input or an upload. */
export type FileInput =
  string | { readonly name: string; readonly content: AsyncIterable<Uint8Array> | Iterable<Uint8Array> };

export interface Source {
  readonly name: string;
  readonly parts: readonly Part[];
  /** The SHA-256 of the file as it was handed in. */
  hash(): Promise<string>;
}

async function openPath(path: string): Promise<DiskFile> {
  let descriptor: number;
  try {
    descriptor = openSync(path, 'r');
  } catch (error) {
    throw new UnreadableError(path, codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error));
  }
  const kind = fstatSync(descriptor);
  if (kind.isFile()) return new DiskFile(descriptor);
  if (!kind.isDirectory()) return DiskFile.holding(createReadStream(path, { fd: descriptor })); // a pipe
  closeSync(descriptor);
  throw new UnreadableError(path, 'it is a folder; name the files in it');
}

/** Gives way every few megabytes, so that it can run while other threads parse the file. */
async function sha256(file: DiskFile, isWanted: () => boolean): Promise<string> {
  const hash = createHash('sha256');
  const buffer = Buffer.allocUnsafe(Math.min(file.size, 1 << 18));
  for (let start = 0; start < file.size && isWanted(); start += buffer.length) {
    hash.update(file.read(start, buffer.length, buffer));
    if (start % (1 << 24) === 0) await setImmediate();
  }
  return hash.digest('hex');
}

/** Opens an input, unpacks it, and closes all that was opened when the work is done. */
export async function withSource<T>(input: FileInput, work: (source: Source) => Promise<T>): Promise<T> {
  const name = typeof input === 'string' ? input : input.name;
  const file = await (typeof input === 'string' ? openPath(input) : DiskFile.holding(input.content));
  const opened = [file];
  try {
    return await work({
      name,
      parts: await unpack(name, file, opened),
      hash: () => sha256(file, () => opened.length > 0),
    });
  } finally {
    for (const each of opened.splice(0)) each.close();
  }
}
