import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { messageOf, NovateError } from '../../errors.ts';
import { UnreadableError } from '../unreadable.ts';
import { DiskFile } from './disk-file.ts';
import { inUtf8, type Opening } from './encoding.ts';

/** One file's content, out of whatever held it. */
export interface FilePart {
  readonly name: string;
  readonly file: DiskFile;
  readonly kind: 'text' | 'workbook' | 'parquet';
  /** The size of the file that was handed in, which limits what it may come to. */
  readonly packedBytes: number;
  /** What the user should be told about how it was decoded. */
  readonly note?: string;
}

interface Unpacking extends Opening {
  readonly packedBytes: number;
  readonly allowance: Allowance;
}

/** Counts what an archive unpacks to, whatever its headers claim. */
export class Allowance {
  private unpacked = 0;
  constructor(
    private readonly name: string,
    private readonly most: number,
  ) {}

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

/** What macOS, Windows, Spark and Office leave beside the files. */
export const isLitter = (path: string): boolean =>
  /(^|\/)(\.|~\$|__MACOSX\/|_temporary\/|_SUCCESS$|_(common_)?metadata$|_(started|committed)_|Thumbs\.db$|desktop\.ini$)/.test(
    path,
  );

/** A Delta Lake or Iceberg table keeps files whose rows have since been deleted. */
export function checkPlainFolder(name: string, paths: readonly string[]): void {
  if (paths.some((path) => /(^|\/)(_delta_log\/|metadata\/.*metadata\.json$)/.test(path)))
    throw new UnreadableError(
      name,
      'it is a Delta Lake or Iceberg table, whose files may hold deleted rows; export it first',
    );
}

async function unzip(name: string, file: DiskFile, opening: Unpacking, mayHoldArchives: boolean): Promise<FilePart[]> {
  const { opened, packedBytes } = opening;
  const entries = await (await import('./zip.ts')).entriesOf(name, file);
  const paths = entries.map(({ path }) => path);
  if (paths.some((path) => /^xl\/workbook[^/]*\.xml$/i.test(path)))
    return [{ name, file, kind: 'workbook', packedBytes }];
  if (paths.some((path) => /^(xl\/workbook\.bin|META-INF\/manifest\.xml)$/.test(path)))
    throw new UnreadableError(name, 'it is a binary or OpenDocument workbook; save it as xlsx or CSV');
  if (!mayHoldArchives) throw new UnreadableError(name, 'it is an archive inside an archive; unpack the outer one');
  checkPlainFolder(name, paths);
  const parts: FilePart[] = [];
  for (const { path, content } of entries.filter(({ path }) => !path.endsWith('/') && !isLitter(path))) {
    const unpacked = await DiskFile.holding(opening.allowance.count(content()));
    opened.push(unpacked);
    parts.push(...(await unpack(`${name}:${path}`, unpacked, opening, 1)));
  }
  return parts;
}

/** The parts of a gzip or zip file, known by its first bytes, or else the file itself. */
export async function unpack(name: string, file: DiskFile, opening: Unpacking, depth = 0): Promise<FilePart[]> {
  const magic = file.read(0, 4).toString('hex');
  const { packedBytes } = opening;
  try {
    if (magic === '504b0304' || magic === '504b0506') return await unzip(name, file, opening, depth === 0);
    if (magic === 'd0cf11e0')
      throw new UnreadableError(name, 'it is an old or encrypted Excel file; save it as xlsx or CSV');
    if (magic === '50415231') return [{ name, file, kind: 'parquet', packedBytes }];
    if (!magic.startsWith('1f8b')) return [{ name, kind: 'text', packedBytes, ...(await inUtf8(name, file, opening)) }];
    // Spark packs each of a folder's files of text by itself.
    if (depth > 1) throw new UnreadableError(name, 'it is an archive inside an archive; unpack the outer one');
    const inflated = pipeline(Readable.from(file.chunks()), createGunzip({ chunkSize: 1 << 20 }), () => {});
    const content = await DiskFile.holding(opening.allowance.count(inflated));
    opening.opened.push(content);
    return await unpack(name, content, opening, 2);
  } catch (error) {
    throw error instanceof NovateError
      ? error
      : new UnreadableError(name, `the archive is damaged: ${messageOf(error)}`);
  }
}
