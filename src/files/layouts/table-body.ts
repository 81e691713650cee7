// Which lines of a table are its rows. Any other is left out with a word, or is an error.

import type { Submission } from '../../../events/vocabulary.ts';
import type { Columnar } from '../columns/plan.ts';
import { guard, withGuards } from '../columns/plan.ts';
import { LIMITS } from '../limits.ts';
import { isBlank, type Table, type TableRow } from '../tables/table.ts';
import { atLine, BadValue, quoted, UnreadableError } from '../unreadable.ts';
import { textOf } from '../values/cell.ts';
import type { Layout, Meaning } from './layout.ts';
import type { Qualifier } from './qualifiers.ts';
import { checkRemark, qualifiersOf } from './qualifiers.ts';
import { namedWidth } from './spare-columns.ts';

const TOTAL = /^(grand ?|sub-? ?)?(totals?|sum):?$/i;
const FOOTNOTE =
  /^((grand )?totals?|trailer|source|notes?|generated|exported|disclaimer|copyright|end of)\b|^(©|[#*] )/i;
const FIGURE = /^[^\s\d]*\d\S*$/;

const firstFilled = ({ cells }: TableRow): number => cells.findIndex((cell) => cell !== undefined);
const lineList = (rows: readonly TableRow[]): string =>
  rows.length === 1 ? `line ${rows[0].line}` : `lines ${rows[0].line} to ${rows[rows.length - 1].line}`;

export class TableBody implements Layout<TableRow> {
  private footers: TableRow[] = [];
  private readonly leftOut: TableRow[] = [];
  private lastLine: number;
  private spareCells = 0;
  private readonly qualifiers: readonly Qualifier[];
  private readonly guarded = new WeakMap<Columnar, Columnar>();

  constructor(
    private readonly table: Table,
    private readonly meaning: Meaning<TableRow>,
    hasOpened: boolean,
    /** Told of each row whose status says that it does not count, or has been counted. */
    private readonly onVoid: (row: TableRow, isDone: boolean) => void,
  ) {
    this.lastLine = table.headerLine;
    this.qualifiers = qualifiersOf(table, meaning, hasOpened);
  }

  /** The columns that are read. */
  used(): number[] {
    return [...this.meaning.used(), ...this.qualifiers.map(({ column }) => column)];
  }

  columnar(): Columnar | undefined {
    const plain = this.meaning.columnar();
    if (!plain || this.qualifiers.length === 0) return plain;
    const guarded =
      this.guarded.get(plain) ??
      withGuards(
        plain,
        this.qualifiers.map(({ column, counts }) => guard(column, counts)),
      );
    this.guarded.set(plain, guarded);
    return guarded;
  }

  read(row: TableRow): Submission[] {
    if (isBlank(row)) return [];
    if (this.repeatsHeader(row)) {
      this.leftOut.push(...this.footers.splice(0));
      return [];
    }
    if (this.isTotal(row)) return this.leaveOut(row);
    let submissions: Submission[];
    try {
      submissions = atLine(this.table.name, row.line, () => {
        this.checkWidth(row);
        if (this.qualifiers.every(({ column, counts }) => counts(row.cells[column]))) return this.meaning.read(row);
        this.onVoid(
          row,
          this.qualifiers.some(({ column, isDone }) => isDone?.(row.cells[column])),
        );
        return [];
      });
    } catch (error) {
      if (error instanceof UnreadableError && this.isNote(row)) return this.leaveOut(row);
      throw error;
    }
    if (row.cells.slice(namedWidth(this.table.header)).some((cell) => cell !== undefined)) this.spareCells++;
    this.follow(row.line);
    return submissions;
  }

  noteColumnar(line: number, type: string): void {
    this.follow(line);
    this.meaning.noteColumnar?.(line, type);
  }

  end(): string[] {
    const { above, header, below, endsAbruptly } = this.table;
    const footers = [...this.leftOut, ...this.footers];
    const unnamed = header.flatMap((name, column) =>
      name === '' && column < namedWidth(header) && !this.meaning.exact.includes(column) ? column : [],
    );
    const filled = unnamed.filter((column) => below.some(({ cells }) => cells[column] !== undefined));
    const mayBeCut = endsAbruptly && this.footers.length === 0 && this.meaning.exact.includes(header.length - 1);
    return [
      ...this.meaning.end(),
      ...(above.length > 0 ? [`left out ${lineList(above)}, above the header`] : []),
      ...footers.map((row) => `left out line ${row.line}, a total or a note: ${this.startOf(row)}`),
      ...filled.map((column) => `ignored column ${column + 1}, which has no name`),
      ...(this.spareCells > 0 ? [`ignored cells past the last named column, in ${this.spareCells} rows`] : []),
      ...(mayBeCut && below.length > 0 ? ['its last line has no line end, so check that it was not cut off'] : []),
    ];
  }

  private startOf(row: TableRow): string {
    return quoted(textOf(row.cells[firstFilled(row)]));
  }

  private follow(line: number): void {
    const [footer] = this.footers;
    if (footer) {
      const reason = `${this.startOf(footer)} is no row but a total or a note, and the table goes on below it`;
      throw new UnreadableError(this.table.name, reason, footer.line);
    }
    this.lastLine = line;
  }

  private leaveOut(row: TableRow): [] {
    atLine(this.table.name, row.line, () => checkRemark(row));
    if (this.footers.push(row) + this.leftOut.length > LIMITS.linesBelowTable) this.follow(row.line);
    return [];
  }

  private repeatsHeader({ cells }: TableRow): boolean {
    return this.table.header.every((name, column) => name === textOf(cells[column]));
  }

  /** A cell too many or too few moves its neighbours into the wrong columns. */
  private checkWidth({ cells: { length } }: TableRow): void {
    const { header, delimiter } = this.table;
    if (length === header.length) return;
    const hint =
      length > header.length
        ? `a value that holds ${JSON.stringify(delimiter)} needs quotation marks`
        : 'it may be cut off, and an empty cell needs its delimiter too';
    throw new BadValue(`the row has ${length} cells, but the header has ${header.length}; ${hint}`);
  }

  /** Asked before the row is read, since `Total` would pass for a member. */
  private isTotal(row: TableRow): boolean {
    const first = firstFilled(row);
    const text = textOf(row.cells[first]);
    // SUM was Summit Materials' symbol.
    if (text === 'SUM' && first === this.meaning.symbols) return false;
    return TOTAL.test(text) && this.namesNothing(row, first);
  }

  private namesNothing({ cells }: TableRow, first: number): boolean {
    return this.meaning.naming.every((column) => column === first || cells[column] === undefined);
  }

  /** Words with no figure beside them. The start of a row that was cut off must not pass for that. */
  private isNote(row: TableRow): boolean {
    const first = firstFilled(row);
    const text = textOf(row.cells[first]);
    if (row.cells.some((cell) => typeof cell === 'object' && cell.text === undefined)) return false;
    if (FOOTNOTE.test(text) && this.namesNothing(row, first)) return true;
    if (row.cells.slice(first + 1).some((cell) => FIGURE.test(textOf(cell)))) return false;
    const words = text.split(/\s+/).filter((word) => /\p{L}{2}/u.test(word)).length;
    const standsApart = this.footers.length > 0 || row.line > this.lastLine + 1;
    const isFreeText = this.meaning.naming.includes(first) && !this.meaning.exact.includes(first);
    return standsApart ? words > 1 || FOOTNOTE.test(text) : words > 2 && !isFreeText;
  }
}
