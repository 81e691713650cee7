import { isUtf8 } from 'node:buffer';
import type { DiskFile } from '../containers/disk-file.ts';
import { type Grid, isEmpty, takeDates, takeIds, takeNames, takeNumbers } from './byte-loops.ts';
import { type Cut, type CutColumn, type Dialect, EMPTY, type Plan, type Stretch } from './cut.ts';
import { cutDelimited } from './delimited.ts';
import { Dictionary } from './dictionary.ts';
import { JsonCutter } from './json.ts';
import { endInput, SCRATCH } from './scratch.ts';
import { Tray } from './tray.ts';

const BYTE_LOOPS = { names: takeNames, dates: takeDates, ids: takeIds, numbers: takeNumbers };

/** A column with more spellings starts afresh, so that memory does not grow with the file. */
const MOST_SPELLINGS = 2 ** 18;

function columnsOf(grid: Grid, { columns }: Plan, dictionaries: Dictionary[]): CutColumn[] {
  return columns.map((plan, index) => {
    if (!dictionaries[index] || dictionaries[index].size > MOST_SPELLINGS) dictionaries[index] = new Dictionary();
    const dictionary = dictionaries[index];
    const firstFresh = dictionary.size;
    const cells = isEmpty(grid, plan) ? { codes: EMPTY } : BYTE_LOOPS[plan.holds](grid, plan, dictionary);
    return { ...cells, firstFresh, fresh: dictionary.fresh.splice(0) };
  });
}

/** One thread's share of the work on one file: bytes into cells, and cells into columns. */
export class Cutter {
  private readonly byType = new Map<string | undefined, { json: JsonCutter; dictionaries: Dictionary[] }>();

  constructor(
    private readonly file: DiskFile,
    private readonly dialect: Dialect,
  ) {}

  cut(stretch: Stretch): Cut {
    const { start, end, plan } = stretch;
    const { file, dialect } = this;
    const kept = this.byType.get(plan?.type) ?? { json: new JsonCutter(plan?.keys ?? []), dictionaries: [] };
    this.byType.set(plan?.type, kept);
    const { length } = file.read(start, end - start, Buffer.from(SCRATCH.input.buffer));
    endInput(length);
    const extent =
      dialect === 'json'
        ? kept.json.cut(length)
        : cutDelimited(length, end === file.size, dialect.delimiter, dialect.width);
    const { rows } = extent;
    const tray = new Tray(stretch.tray);
    const [offsets, lines] = [SCRATCH.offsets, SCRATCH.lines].map((each) =>
      tray.hold<Int32Array>(Int32Array, each, rows),
    );
    const cut = { ...extent, offsets, lines, isUtf8: isUtf8(SCRATCH.input.subarray(0, extent.bytes)) };
    if (!plan) return { ...cut, columns: [] };
    const width = dialect === 'json' ? plan.keys.length : dialect.width;
    const { decimalMark, longestId } = plan;
    const grid = { rows, width, isJson: dialect === 'json', decimalMark, longestId, tray };
    return { ...cut, columns: columnsOf(grid, plan, kept.dictionaries) };
  }
}
