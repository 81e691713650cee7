import { closeSync, createReadStream, fstatSync, openSync } from 'node:fs';
import { codeOf, messageOf } from '../errors.ts';
import type { Tuning } from '../threads/tuning.ts';
import { defaultTuning } from '../threads/tuning.ts';
import { type FilePart, unpack } from './containers/archives.ts';
import { DiskFile } from './containers/disk-file.ts';
import { NotUtf8 } from './containers/encoding.ts';
import { sha256 } from './containers/hashing.ts';
import { CHANGED, UnreadableError } from './unreadable.ts';

/** A path, or a stream such as standard input or an upload. */
export type FileInput =
  string | { readonly name: string; readonly content: AsyncIterable<Uint8Array> | Iterable<Uint8Array> };

export interface Source {
  readonly name: string;
  readonly parts: readonly FilePart[];
  readonly tuning: Tuning;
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

/**
 * Opens an input, unpacks it, and closes all that was opened when the work is done. The tokenizer checks each chunk of
 * text anyway, so work that reads through them may have only the start checked; it is run again if that misled.
 */
export async function withSource<T>(
  input: FileInput,
  work: (source: Source) => Promise<T>,
  { checkedBytes = Number.POSITIVE_INFINITY, tuning = defaultTuning() } = {},
): Promise<T> {
  const name = typeof input === 'string' ? input : input.name;
  const file = await (typeof input === 'string' ? openPath(input) : DiskFile.holding(input.content));
  const opened = [file];
  let isOpen = true;
  const attempt = async (checkedBytes: number): Promise<T> =>
    work({
      name,
      tuning,
      parts: await unpack(name, file, { opened, checkedBytes }),
      hash: () => sha256(file, () => isOpen),
    });
  try {
    return await attempt(checkedBytes);
  } catch (error) {
    if (!(error instanceof NotUtf8)) throw error;
    if (checkedBytes === Number.POSITIVE_INFINITY) throw new UnreadableError(name, CHANGED);
    return await attempt(Number.POSITIVE_INFINITY);
  } finally {
    isOpen = false;
    for (const each of opened) each.close();
  }
}
