// The fast path for large files of trades. It reads as far as the file is plain, and the general reader does the rest.
import { setImmediate } from 'node:timers/promises';
import { spareThreads, Thread } from '../../log/threads.ts';
import type { Part } from '../archives.ts';
import { typeOfHeader } from '../layout.ts';
import type { Spool } from '../spool.ts';
import type { Resume } from '../tables.ts';
import { type EncodedBatch, IGNORED, type PlainLayout, ROLES } from './parser.ts';
import { type Stretch, stretchesOf, stretchReader } from './stretches.ts';

/** Below this, starting a thread costs more than it saves. */
export const THREADED_FROM_BYTES = 24 * 2 ** 20;
/** Jobs given to a thread in advance, so that it is not left idle while this one parses. */
const JOBS_AHEAD = 8;

export interface PlainOptions {
  readonly as?: string;
  readonly decimalMark?: string;
  readonly signal?: AbortSignal;
  readonly onProgress?: (bytesRead: number, bytes: number) => void;
}

/** A first line of bare names, parted in one way, that makes the file Trades with none of the rarer fields. */
function plainHeader(
  { file, isWorkbook }: Part,
  options: PlainOptions,
): { layout: PlainLayout; end: number } | undefined {
  const line = isWorkbook
    ? null
    : /^(?:\xef\xbb\xbf)?([\w ]+(?:([,\t|])[\w ]+)(?:\2[\w ]+)+)\r?\n/.exec(file.read(0, 4096).toString('latin1'));
  if (!line || options.decimalMark === 'comma') return undefined;
  const { type, keys } = typeOfHeader(line[1].split(line[2]), options.as);
  if (type !== 'Trade' || keys.includes('id') || keys.includes('special')) return undefined;
  const roles = keys.map((key) => (ROLES.includes(key) ? ROLES.indexOf(key) : IGNORED));
  return { layout: { delimiter: line[2].charCodeAt(0), roles }, end: line[0].length };
}

/** Spools the plain lines at the start of a file of trades, and says where the general reader is to go on. */
export async function spoolPlainTrades(part: Part, options: PlainOptions, spool: Spool): Promise<Resume | undefined> {
  const header = plainHeader(part, options);
  if (!header) return undefined;
  const { file } = part;
  const { layout } = header;
  const threads = Array.from(
    { length: file.size < THREADED_FROM_BYTES ? 0 : spareThreads() },
    () =>
      new Thread<Stretch, EncodedBatch[] | undefined>(new URL('./worker.js', import.meta.url), {
        descriptor: file.descriptor,
        layout,
      }),
  );
  const readHere = stretchReader(file, layout);
  const underWay: { end: number; batches: Promise<EncodedBatch[] | undefined> }[] = [];
  const reached = { offset: header.end, line: 2 };

  /** Takes answers in the file's order. False once one is unusual. */
  async function collect(leave: number): Promise<boolean> {
    for (const { end, batches: answer } of underWay.splice(0, Math.max(0, underWay.length - leave))) {
      const batches = await answer;
      if (!batches) return false;
      for (const { rows, body } of batches) {
        spool.addEncoded('TradeBatch', rows, reached.line, body);
        reached.line += rows;
      }
      reached.offset = end;
      options.onProgress?.(end, file.size);
    }
    return true;
  }

  try {
    for (const stretch of stretchesOf(file, header.end)) {
      const idle = threads.find(({ backlog }) => backlog < JOBS_AHEAD);
      underWay.push({ end: stretch.end, batches: idle?.run(stretch) ?? Promise.resolve(readHere(stretch)) });
      if (!idle) await setImmediate();
      options.signal?.throwIfAborted();
      if (!(await collect(8 * JOBS_AHEAD * threads.length))) return reached;
    }
    await collect(0);
    return reached;
  } finally {
    await Promise.all(threads.map((thread) => thread.stop()));
  }
}
