import { isUtf8 } from 'node:buffer';
import { SharedBuffer } from '../../threads/shared-buffer.ts';
import type { DiskFile } from '../containers/disk-file.ts';
import { tokenizeDelimited } from './delimited.ts';
import { Dictionary } from './dictionary.ts';
import { JsonTokenizer } from './json.ts';
import { isEmpty, parseDates, parseIds, parseNames, parseNumbers, type TokenizedRows } from './parse-columns.ts';
import { type Chunk, type Dialect, EMPTY, type TablePlan, type Tokenized, type TokenizedColumn } from './protocol.ts';
import { endInput, SCRATCH } from './scratch.ts';

const PARSERS = { names: parseNames, dates: parseDates, ids: parseIds, numbers: parseNumbers };

/** A column with more distinct texts starts afresh, so that memory does not grow with the file. */
const MOST_DISTINCT = 2 ** 18;

function columnsOf(grid: TokenizedRows, { columns }: TablePlan, dictionaries: Dictionary[]): TokenizedColumn[] {
  return columns.map((plan, index) => {
    if (!dictionaries[index] || dictionaries[index].size > MOST_DISTINCT) dictionaries[index] = new Dictionary();
    const dictionary = dictionaries[index];
    const firstFresh = dictionary.size;
    const cells = isEmpty(grid, plan) ? { codes: EMPTY } : PARSERS[plan.holds](grid, plan, dictionary);
    return { ...cells, firstFresh, fresh: dictionary.fresh.splice(0) };
  });
}

/** One thread's share of the work on one file: bytes into cells, and cells into columns. */
export class Tokenizer {
  private readonly byType = new Map<string | undefined, { json: JsonTokenizer; dictionaries: Dictionary[] }>();

  constructor(
    private readonly file: DiskFile,
    private readonly dialect: Dialect,
  ) {}

  tokenize(chunk: Chunk): Tokenized {
    const { start, end, plan } = chunk;
    const { file, dialect } = this;
    const kept = this.byType.get(plan?.type) ?? { json: new JsonTokenizer(plan?.keys ?? []), dictionaries: [] };
    this.byType.set(plan?.type, kept);
    const { length } = file.read(start, end - start, Buffer.from(SCRATCH.input.buffer));
    endInput(length);
    const extent =
      dialect === 'json'
        ? kept.json.tokenize(length)
        : tokenizeDelimited(length, end === file.size, dialect.delimiter, dialect.width);
    const { rows } = extent;
    const output = new SharedBuffer(chunk.output);
    const [offsets, lines] = [SCRATCH.offsets, SCRATCH.lines].map((each) =>
      output.hold<Int32Array>(Int32Array, each, rows),
    );
    const tokenized = { ...extent, offsets, lines, isUtf8: isUtf8(SCRATCH.input.subarray(0, extent.bytes)) };
    if (!plan) return { ...tokenized, columns: [] };
    const width = dialect === 'json' ? plan.keys.length : dialect.width;
    const { decimalMark, longestId } = plan;
    const grid = { rows, width, isJson: dialect === 'json', decimalMark, longestId, output };
    return { ...tokenized, columns: columnsOf(grid, plan, kept.dictionaries) };
  }
}
