import { pipeline, Readable } from 'node:stream';
import { crc32, createGunzip } from 'node:zlib';
import yauzl from 'yauzl';
import { messageOf, NovateError } from '../../errors.ts';
import { LIMITS } from '../limits.ts';
import { UnreadableError } from '../unreadable.ts';
import { DiskFile } from './disk-file.ts';
import { inUtf8, type Opening } from './encoding.ts';

/** One file's content, out of whatever held it. */
export interface FilePart {
  readonly name: string;
  readonly file: DiskFile;
  readonly kind: 'text' | 'workbook' | 'parquet';
  /** What the user should be told about how it was decoded. */
  readonly note?: string;
}

/** Counts what an archive unpacks to, whatever its headers claim. */
class Allowance {
  private unpacked = 0;
  private readonly most: number;

  constructor(
    private readonly name: string,
    packedBytes: number,
    ceiling: number,
  ) {
    this.most = Math.min(ceiling, Math.max(LIMITS.unzipRatioFromBytes, packedBytes * LIMITS.unzipRatio));
  }

  async *count(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      this.unpacked += chunk.length;
      if (this.unpacked > this.most) {
        throw new UnreadableError(
          this.name,
          `it unpacks to more than ${this.most} bytes, the limit for its size and kind`,
        );
      }
      yield chunk;
    }
  }
}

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

function openZip(name: string, file: DiskFile): Promise<{ zip: yauzl.ZipFile; entries: yauzl.Entry[] }> {
  return new Promise((resolve, reject) => {
    yauzl.fromRandomAccessReader(
      new ZipReader(file),
      file.size,
      { autoClose: false, lazyEntries: true },
      (error, zip) => {
        if (error) return reject(error);
        if (zip.entryCount > LIMITS.zipEntries)
          return reject(new UnreadableError(name, `it holds over ${LIMITS.zipEntries} files`));
        const entries: yauzl.Entry[] = [];
        zip.on('error', reject).on('end', () => resolve({ zip, entries }));
        zip.on('entry', (entry: yauzl.Entry) => {
          entries.push(entry);
          zip.readEntry();
        });
        zip.readEntry();
      },
    );
  });
}

async function* contentOf(zip: yauzl.ZipFile, entry: yauzl.Entry): AsyncGenerator<Uint8Array> {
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

/** Folders, and the files that macOS and Windows add to them. */
const isLitter = ({ fileName }: yauzl.Entry): boolean =>
  /\/$|(^|\/)(__MACOSX\/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)/.test(fileName);

async function unzip(name: string, file: DiskFile, opening: Opening, mayHoldArchives: boolean): Promise<FilePart[]> {
  const { zip, entries } = await openZip(name, file);
  if (entries.some(({ fileName }) => /^(\.\/)?xl\/workbook\.xml$/.test(fileName))) {
    const allowance = new Allowance(name, file.size, LIMITS.workbookBytes);
    for (const entry of entries) for await (const _ of allowance.count(contentOf(zip, entry)));
    return [{ name, file, kind: 'workbook' }];
  }
  if (entries.some(({ fileName }) => /^(\.\/)?(xl\/workbook\.bin|META-INF\/manifest\.xml)$/.test(fileName)))
    throw new UnreadableError(name, 'it is a binary or OpenDocument workbook; save it as xlsx or CSV');
  if (!mayHoldArchives) throw new UnreadableError(name, 'it is an archive inside an archive; unpack the outer one');
  const allowance = new Allowance(name, file.size, LIMITS.unzippedBytes);
  const parts: FilePart[] = [];
  for (const entry of entries.filter((each) => !isLitter(each))) {
    const content = await DiskFile.holding(allowance.count(contentOf(zip, entry)));
    opening.opened.push(content);
    parts.push(...(await unpack(`${name}:${entry.fileName}`, content, opening, false)));
  }
  return parts;
}

/** The parts of a gzip or zip file, known by its first bytes, or else the file itself. */
export async function unpack(name: string, file: DiskFile, opening: Opening, outermost = true): Promise<FilePart[]> {
  const magic = file.read(0, 4).toString('hex');
  try {
    if (magic === '504b0304' || magic === '504b0506') return await unzip(name, file, opening, outermost);
    if (magic === 'd0cf11e0')
      throw new UnreadableError(name, 'it is an old or encrypted Excel file; save it as xlsx or CSV');
    if (magic === '50415231') return [{ name, file, kind: 'parquet' }];
    if (!magic.startsWith('1f8b')) return [{ name, kind: 'text', ...(await inUtf8(name, file, opening)) }];
    if (!outermost) throw new UnreadableError(name, 'it is an archive inside an archive; unpack the outer one');
    const inflated = pipeline(Readable.from(file.chunks()), createGunzip({ chunkSize: 1 << 20 }), () => {});
    const content = await DiskFile.holding(new Allowance(name, file.size, LIMITS.unzippedBytes).count(inflated));
    opening.opened.push(content);
    return await unpack(name, content, opening, false);
  } catch (error) {
    throw error instanceof NovateError
      ? error
      : new UnreadableError(name, `the archive is damaged: ${messageOf(error)}`);
  }
}
