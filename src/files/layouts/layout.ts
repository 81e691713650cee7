import type { TradeRow } from '../../../events/trade-columns.ts';
import type { Submission } from '../../../events/vocabulary.ts';
import { Books } from '../../../projections/books.ts';
import { withRulebook } from '../../rules/rulebook/editions.ts';
import type { Columnar, TableContext } from '../columns/plan.ts';
import type { Implied } from '../implied.ts';
import type { Symbols } from '../symbols.ts';
import type { BadValue } from '../unreadable.ts';

/** What a file's rows mean. */
export interface Layout<Row> {
  /** How the next rows are most likely read a column at a time, if they can be. */
  columnar(): Columnar | undefined;
  /** The row reader: reads one whole row, with every check. */
  read(row: Row): Submission[];
  /** Told of rows that were read as columns, by the line of the last. */
  noteColumnar?(line: number, type: string): void;
  /** After the last row: what the user should be told about how they were read. */
  end(): string[];
}

/** What a reader may ask of the log, beside its symbols. */
export interface LogFacts {
  /** It has a rulebook, even if the log is empty. */
  readonly books: Books;
  /** The trades of a date that came from NSCC's files, and whose files those were. */
  reportedTrades(tradeDate: string): AsyncIterable<ReportedTrade> | Iterable<ReportedTrade>;
}

export interface ReportedTrade extends Pick<TradeRow, 'tradeId' | 'cusip' | 'buyer' | 'seller' | 'quantity'> {
  readonly file: { readonly hash: string; readonly name: string; readonly members?: readonly string[] };
}

export const factsOf = async ({ facts }: LayoutOptions): Promise<LogFacts> =>
  (await facts?.()) ?? { books: withRulebook(Books.empty()), reportedTrades: () => [] };

export interface LayoutOptions {
  readonly as?: string;
  readonly cusip?: string;
  readonly date?: string;
  readonly symbols?: () => Promise<Symbols>;
  readonly facts?: () => Promise<LogFacts>;
  /** Whose one-sided files these are. */
  readonly member?: string;
  /** For a calculation that has no log: takes files as one-sided though no member is named, and keeps their holdings apart. */
  readonly isOneSided?: boolean;
  /** For a reconciliation: passes over NSCC's statements, and its trades that do not settle in CNS on a known date. */
  readonly isOfCns?: boolean;
  /** Goes by a price table's symbols, though it has CUSIPs too. */
  readonly prefersSymbols?: boolean;
  /** Takes a download that names no security for the one that its file is named after, as in a folder. */
  readonly namedByFile?: boolean;
  /** Leaves out a close whose symbol stands for several securities, which is otherwise an error. */
  readonly skipsShared?: boolean;
  /** Told of the shares traded, where a table of closes has those too. */
  readonly onVolume?: (cusip: string, date: string, shares: number) => void;
}

/** Each in the singular and the plural. */
const REASONS = {
  unlisted: ['row for a security that the log does not list', 'rows for securities that the log does not list'],
  shared: ['row whose symbol stands for several securities', 'rows whose symbol stands for several securities'],
  cancelled: ['row whose status says that it does not count', 'rows whose status says that they do not count'],
  noClose: ['close that is marked as missing', 'closes that are marked as missing'],
  noCount: ['row that gives no count', 'rows that give no count'],
  settled: ['trade that is in the opening positions', 'trades that are in the opening positions'],
  noTrade: ['row that is no trade in a share or a bond', 'rows that are no trades in shares or bonds'],
  otherLevel: ['row that sums up others', 'rows that sum up others'],
  notCleared: ['record that NSCC did not accept for clearing', 'records that NSCC did not accept for clearing'],
  outsideCns: ['trade that does not settle in CNS', 'trades that do not settle in CNS'],
  resent: ['message that was sent before', 'messages that were sent before'],
  session: ['message that reports no trade', 'messages that report no trade'],
  ofAcats: ['exemption in the ACATS sub-account', 'exemptions in the ACATS sub-account'],
  restated: ['count that a later filing gives again', 'counts that a later filing gives again'],
};

/** The rows of a whole source that were left out, counted by the reason. */
export class LeftOut {
  private readonly counts = new Map<string, { rows: number; examples: Set<string> }>();
  /** Why the first close found no security. It is the error if no row finds one. */
  unlisted: BadValue | undefined;

  add(reason: keyof typeof REASONS, example?: string): void {
    const count = this.counts.get(reason) ?? { rows: 0, examples: new Set() };
    this.counts.set(reason, count);
    count.rows++;
    if (example !== undefined && count.examples.size < 3) count.examples.add(example);
  }

  notes(): string[] {
    return Object.entries(REASONS).flatMap(([reason, [one, many]]) => {
      const { rows, examples = [] } = this.counts.get(reason) ?? {};
      const named = [...examples].join(', ');
      const listed = named && `${rows === [...examples].length ? ':' : ', such as'} ${named}`;
      return rows === undefined ? [] : `left out ${rows} ${rows === 1 ? one : many}${listed}`;
    });
  }
}

export interface LayoutContext extends TableContext {
  readonly leftOut: LeftOut;
  readonly implied: Implied;
  /** The hash of the file that is being read. */
  hash(): Promise<string>;
}

/** What a table's columns mean. */
export interface Meaning<Row> extends Layout<Row> {
  /** The one type of all its rows, unless a column gives each row's. */
  readonly type: string | undefined;
  /** What the user is told that it was read as, if not its type. */
  readonly title?: string;
  /** The columns that say who or what a row is about, which a total leaves empty. */
  readonly naming: readonly number[];
  /** The column of securities' symbols, where those are all that names them. */
  readonly symbols?: number;
  /** The columns that are read, and hold no free text. */
  readonly exact: readonly number[];
  /** All the columns that are read. With a column of types, that is known only after the last row. */
  used(): readonly number[];
  /** The optional fields that have no column. */
  unfilled?(): readonly string[];
}

/** Makes each once, since a plan is known by its identity. */
export function perType<T>(make: (type: string) => T): (type: string) => T | undefined {
  const made = new Map<string, T>();
  return (type) => (made.has(type) ? made : made.set(type, make(type))).get(type);
}
