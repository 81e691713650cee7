import { createReadStream, fstatSync, openSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { compareText } from '../../events/dates.ts';
import { codeOf, messageOf, NovateError } from '../errors.ts';
import { firstFew } from '../first-few.ts';
import type { Tuning } from '../threads/tuning.ts';
import { defaultTuning } from '../threads/tuning.ts';
import { Allowance, checkPlainFolder, type FilePart, isLitter, unpack } from './containers/archives.ts';
import { DiskFile } from './containers/disk-file.ts';
import { NotUtf8 } from './containers/encoding.ts';
import { sha256 } from './containers/hashing.ts';
import { mostUnpacked } from './limits.ts';
import { CHANGED, UnreadableError } from './unreadable.ts';

/** The path of a file or a folder, or a stream such as standard input or an upload. */
export type FileInput =
  string | { readonly name: string; readonly content: AsyncIterable<Uint8Array> | Iterable<Uint8Array> };

export interface SourceFile {
  readonly name: string;
  readonly parts: readonly FilePart[];
  /** The SHA-256 of the file as it was handed in. */
  hash(): Promise<string>;
}

export interface Source {
  readonly name: string;
  readonly tuning: Tuning;
  readonly isFolder: boolean;
  /** The one file, or all below a folder by their names. Each of those is open only until the next is asked for. */
  files(): AsyncIterable<SourceFile> | Iterable<SourceFile>;
}

async function openPath(path: string): Promise<DiskFile> {
  let descriptor: number;
  try {
    descriptor = openSync(path, 'r');
  } catch (error) {
    throw new UnreadableError(path, codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error));
  }
  return fstatSync(descriptor).isFile()
    ? new DiskFile(descriptor)
    : DiskFile.holding(createReadStream(path, { fd: descriptor }));
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** A link to a folder is not followed, as it may lead back up. */
function pathsBelow(folder: string, below = ''): string[] {
  try {
    return readdirSync(join(folder, below), { withFileTypes: true })
      .sort((a, b) => compareText(a.name, b.name))
      .flatMap((entry) => (entry.isDirectory() ? pathsBelow(folder, `${below}${entry.name}/`) : below + entry.name));
  } catch (error) {
    throw error instanceof NovateError ? error : new UnreadableError(join(folder, below), messageOf(error));
  }
}

/** A file, with all that is opened in unpacking it. */
class OpenFile {
  private readonly opened: DiskFile[];
  private hashing: Promise<string> | undefined;

  constructor(
    private readonly name: string,
    private readonly file: DiskFile,
  ) {
    this.opened = [file];
  }

  async unpacked(checkedBytes: number): Promise<SourceFile> {
    const { name, file, opened } = this;
    const allowance = new Allowance(name, mostUnpacked(file.size));
    const parts = await unpack(name, file, { opened, checkedBytes, packedBytes: file.size, allowance });
    const hash = (): Promise<string> => {
      this.hashing ??= sha256(file, () => opened.length > 0);
      return this.hashing;
    };
    return { name, parts, hash };
  }

  async hashed(): Promise<void> {
    await this.hashing;
  }

  close(): void {
    for (const each of this.opened.splice(0)) each.close();
  }
}

async function* filesBelow(folder: string): AsyncGenerator<SourceFile> {
  const all = pathsBelow(folder);
  checkPlainFolder(folder, all);
  const paths = all.filter((path) => !isLitter(path)).map((path) => join(folder, path));
  if (paths.length === 0) throw new UnreadableError(folder, 'the folder holds no files');
  for (const path of paths) {
    if (isFolder(path)) throw new UnreadableError(path, 'it is a link to a folder; name that folder by itself');
    const file = new OpenFile(path, await openPath(path));
    try {
      yield await file.unpacked(Number.POSITIVE_INFINITY);
      await file.hashed();
    } finally {
      file.close();
    }
  }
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
  const changed = (error: unknown): never => {
    throw error instanceof NotUtf8 ? new UnreadableError(name, CHANGED) : error;
  };
  if (typeof input === 'string' && isFolder(input))
    return work({ name, tuning, isFolder: true, files: () => filesBelow(input) }).catch(changed);
  const file = new OpenFile(
    name,
    await (typeof input === 'string' ? openPath(input) : DiskFile.holding(input.content)),
  );
  async function attempt(checkedBytes: number): Promise<T> {
    const unpacked = await file.unpacked(checkedBytes);
    return work({ name, tuning, isFolder: false, files: () => [unpacked] });
  }
  try {
    return await attempt(checkedBytes);
  } catch (error) {
    if (!(error instanceof NotUtf8)) throw error;
    return await attempt(Number.POSITIVE_INFINITY).catch(changed);
  } finally {
    file.close();
  }
}

/** Several inputs as one source, for work that reads them together, and more than once. */
export function withSources<T>(inputs: readonly FileInput[], work: (source: Source) => Promise<T>): Promise<T> {
  const opened: Source[] = [];
  async function* files(): AsyncGenerator<SourceFile> {
    for (const source of opened) yield* source.files();
  }
  const next = (): Promise<T> =>
    opened.length === inputs.length
      ? work({ name: firstFew(opened.map(({ name }) => name)), tuning: defaultTuning(), isFolder: true, files })
      : withSource(inputs[opened.length], (source) => {
          opened.push(source);
          return next();
        });
  return next();
}

/** Every part of every file. */
export async function* partsOf(source: Source): AsyncGenerator<FilePart> {
  for await (const { parts } of source.files()) yield* parts;
}
