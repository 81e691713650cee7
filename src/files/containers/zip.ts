import { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import { LIMITS } from '../limits.ts';
import { UnreadableError } from '../unreadable.ts';
import type { DiskFile } from './disk-file.ts';

class ZipReader extends yauzl.RandomAccessReader {
  constructor(private readonly file: DiskFile) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    const { file } = this;
    function* chunks(): Generator<Buffer> {
      for (let at = start; at < Math.min(end, file.size); at += 1 << 16)
        yield file.read(at, Math.min(1 << 16, end - at));
    }
    return Readable.from(chunks(), { objectMode: false });
  }
}

export interface ZipEntry {
  readonly path: string;
  /** It throws at its end if it fails its checksum. */
  content(): AsyncIterable<Uint8Array>;
}

export function entriesOf(name: string, file: DiskFile): Promise<ZipEntry[]> {
  return new Promise((resolve, reject) => {
    yauzl.fromRandomAccessReader(
      new ZipReader(file),
      file.size,
      { autoClose: false, lazyEntries: true },
      (error, zip) => {
        if (error) return reject(error);
        if (zip.entryCount > LIMITS.zipEntries)
          return reject(new UnreadableError(name, `it holds over ${LIMITS.zipEntries} files`));
        const entries: ZipEntry[] = [];
        zip.on('error', reject).on('end', () => resolve(entries));
        zip.on('entry', (entry: yauzl.Entry) => {
          entries.push({ path: entry.fileName.replace(/^\.\//, ''), content: () => contentOf(name, zip, entry) });
          zip.readEntry();
        });
        zip.readEntry();
      },
    );
  });
}

const [STORED, DEFLATE, DEFLATE64] = [0, 8, 9];

async function* contentOf(name: string, zip: yauzl.ZipFile, entry: yauzl.Entry): AsyncGenerator<Uint8Array> {
  const method = entry.compressionMethod;
  if (entry.isEncrypted()) throw new UnreadableError(name, 'it is encrypted; unpack it first');
  if (method !== STORED && method !== DEFLATE) {
    const named = method === DEFLATE64 ? 'Deflate64' : `number ${method}`;
    throw new UnreadableError(
      name,
      `its compression method, ${named}, is not supported; unpack it, or pack it with gzip`,
    );
  }
  const stream = await new Promise<AsyncIterable<Uint8Array>>((resolve, reject) =>
    zip.openReadStream(entry, (error, opened) => (error ? reject(error) : resolve(opened))),
  );
  let checksum = 0;
  for await (const chunk of stream) {
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== entry.crc32) throw new Error(`${entry.fileName} fails its checksum`);
}
