// Rebuilds a member's days from NSCC's files, and holds them against its Accounting Summaries.

import { basename } from 'node:path';
import { formatCents, sum, toCents, toMicros, valueCents } from '../../events/amounts.ts';
import type { Submission, SubmissionOf } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { pricedPer } from '../../projections/reference.ts';
import { InputError } from '../errors.ts';
import type { Sink } from '../files/columns/rows.ts';
import type { DateOrder, DecimalMark } from '../files/conventions.ts';
import { doubtText } from '../files/doubt.ts';
import type { AccountingSummary } from '../files/dtcc/statements.ts';
import { balanceOf, valuesOf } from '../files/dtcc/statements.ts';
import type { SecurityDetails } from '../files/implied.ts';
import { readInto } from '../files/reader.ts';
import type { FileInput, Source } from '../files/source.ts';
import { withSources } from '../files/source.ts';
import { UnreadableError } from '../files/unreadable.ts';
import { firstFew } from '../first-few.ts';
import { checkedOptions } from '../library/arguments.ts';
import { counted } from '../reports/cells.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import { groupBy } from '../rules/group-by.ts';
import { markOf, valueAt } from '../rules/marks.ts';
import { regularWay } from '../rules/rulebook/in-force.ts';
import type { Break, Compared } from './breaks.ts';
import { breaksOf } from './breaks.ts';
import type { DueTrade } from './causes.ts';
import type { FilePlace, FirmLog } from './firm-log.ts';
import { withFirmLog } from './firm-log.ts';
import type { Rebuilt } from './rebuilt-days.ts';
import { RebuiltDays } from './rebuilt-days.ts';
import type { Statements } from './statement-days.ts';
import { statementsIn } from './statement-days.ts';

export interface ReconcileOptions {
  /** Whose days to rebuild, where the files are of several members. */
  readonly member?: string;
  /** Keep the rebuilt log in this new file. */
  readonly out?: string;
  readonly dateOrder?: DateOrder;
  readonly decimalMark?: DecimalMark;
  readonly signal?: AbortSignal;
}

export interface Reconciliation {
  readonly member: string;
  readonly answer: string;
  /** Each day's settlement, over all sub-accounts. Positive: the member pays. The first day opens the books. */
  readonly days: readonly {
    date: string;
    positions: number;
    trades: number;
    theirs: string;
    ours: string;
    breaks: number;
  }[];
  readonly breaks: readonly Break[];
  /** What was checked, and what was taken as given, in sentences. */
  readonly checked: readonly string[];
  readonly given: readonly string[];
  /** How the files were read. */
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}

type Row<Type extends Submission['type']> = FilePlace & { readonly submission: SubmissionOf<Type> };

/** Keeps the rows that a reconciliation can use. */
class Rows implements Sink {
  readonly trades: Row<'Trade'>[] = [];
  readonly masters: Row<'Security' | 'SecurityAmendment'>[] = [];
  readonly dividends: Row<'CashDividend'>[] = [];
  private file = '';

  beginPart(name: string): void {
    this.file = name;
  }

  add(submission: Submission, line: number): void {
    const { file } = this;
    if (submission.type === 'Trade') this.trades.push({ file, line, submission });
    else if (submission.type === 'CashDividend') this.dividends.push({ file, line, submission });
    else if (submission.type === 'Security' || submission.type === 'SecurityAmendment')
      this.masters.push({ file, line, submission });
    else
      throw new UnreadableError(
        file,
        `a reconciliation takes statements, trades, securities and cash dividends, but no ${submission.type}`,
        line,
      );
  }
}

/** A security in NSCC's statements is in CNS, whatever a master says, and its values show whether it is a bond. */
async function list(firm: FirmLog, { cusips, bonds }: Statements, details: Iterable<SecurityDetails>): Promise<void> {
  const { reference } = await firm.books();
  const unlisted = new Map(
    [...details].flatMap((each): [string, SecurityDetails][] =>
      reference.cusips.has(each.cusip) ? [] : [[each.cusip, each]],
    ),
  );
  for (const { cusip, symbol, description, class: own, cnsEligible } of unlisted.values()) {
    const kind = bonds.has(cusip) && !own?.endsWith('bond') ? 'corporate-bond' : own;
    await firm.submit({
      type: 'Security',
      cusip,
      symbol,
      description,
      class: kind,
      cnsEligible: cusips.has(cusip) || cnsEligible,
    });
  }
}

async function readRows(
  firm: FirmLog,
  source: Source,
  statements: Statements,
  { dateOrder, decimalMark }: ReconcileOptions,
) {
  const options = { member: statements.member, isOfCns: true, dateOrder, decimalMark };
  const read = () => readInto(source, firm.reading(options), () => new Rows());
  let result = await read();
  // A blotter's symbols need the master, and a bond's money needs its class, so the files are then read again.
  if (result.sink.masters.length + statements.bonds.size > 0) {
    await list(
      firm,
      statements,
      result.sink.masters.flatMap(({ submission }) => (submission.type === 'Security' ? submission : [])),
    );
    await list(
      firm,
      statements,
      [...statements.bonds].map((cusip) => result.implied.securities.get(cusip) ?? { cusip }),
    );
    result = await read();
  }
  const { sink, implied, reporters } = result;
  if (implied.invented.size > 0)
    throw new InputError(
      `NSCC's files go by CUSIP, and no file gives that of ${firstFew([...implied.invented.keys()])}; add the equity master, or a table of CUSIPs and symbols`,
    );
  const isOfNscc = (file: string) => [...reporters.keys()].some(({ parts }) => parts.some(({ name }) => name === file));
  const files = [...new Set(sink.trades.map(({ file }) => file))];
  const [theirs, own] = [files.find(isOfNscc), files.find((file) => !isOfNscc(file))];
  if (theirs && own)
    throw new InputError(`${theirs} and ${own} would count the same trades twice; give NSCC's trades or the blotter`);
  await list(firm, statements, implied.securities.values());
  await list(
    firm,
    statements,
    [...statements.cusips, ...sink.dividends.map(({ submission }) => submission.cusip)].map((cusip) => ({ cusip })),
  );
  return result;
}

function dueTrade(books: Books, member: string, { file, line, submission }: Row<'Trade'>): DueTrade {
  const { cusip, buyer, seller, quantity, price, money } = submission;
  const [sign, per, priceMicros] = [
    Number(buyer === member) - Number(seller === member),
    pricedPer(books.reference.security(cusip)),
    toMicros(price),
  ];
  const cents = money === undefined ? valueCents(quantity, priceMicros, per) : toCents(money);
  return {
    cusip,
    quantity: sign * quantity,
    cents: sign * cents,
    priceMicros,
    pricedPer: per,
    place: `${basename(file)}, line ${line}`,
  };
}

/** The first day is not rebuilt, but its summary must add up. */
function ownFigures({ lines, money }: AccountingSummary, books: Books, date: string): Rebuilt {
  const valued = lines.map((line) => ({
    ...line,
    valueCents: line.closing === 0 ? 0 : valueAt(markOf(books, line.cusip, date), line.closing),
  }));
  const [balance, values] = [balanceOf(money), valuesOf(valued)];
  return {
    lines: new Map(valued.map((line) => [line.cusip, line])),
    money: { ...money, ...values, balance, settlement: balance - values.netValue },
  };
}

async function reconcile(firm: FirmLog, source: Source, options: ReconcileOptions): Promise<Reconciliation> {
  await firm.submit({ type: 'StreetAccount', settlesOnTime: false });
  const statements = await statementsIn(source, options.member, calendarOf(await firm.books()));
  const {
    member,
    days: [first, ...later],
    hasMovements,
    hasJournals,
  } = statements;
  const { sink, notes, doubts } = await readRows(firm, source, statements, options);
  const rebuilt = new RebuiltDays(firm, statements, new Set(sink.dividends.map(({ submission }) => submission.cusip)));
  for (const subAccount of first.accounts.keys())
    await firm.submit({
      type: 'Member',
      member: rebuilt.accountOf(subAccount),
      name: `Member ${member}, sub-account ${subAccount}`,
    });
  const record = (rows: readonly (FilePlace & { submission: Submission })[]) =>
    firm.record(
      rows.map(({ submission }) => submission),
      (index) => rows[index],
    );
  await rebuilt.open(first);
  await record(sink.dividends);

  const opening = await firm.books();
  const dueOn = ({ submission: { tradeDate, settlementDate } }: Row<'Trade'>): string =>
    settlementDate ?? ((calendarOf(opening).covers(tradeDate) && regularWay(opening, tradeDate)) || '~');
  const byDue = groupBy(sink.trades, dueOn);
  const unsettled = sink.trades.filter((row) => dueOn(row) > first.date);
  const byDay = groupBy(
    unsettled,
    ({ submission }) => later.find(({ date }) => date >= submission.tradeDate)?.date ?? 'after',
  );

  const [breaks, days]: [Break[], Reconciliation['days'][number][]] = [[], []];
  let yesterday = new Map<string, Compared['yesterday']>();
  for (const day of statements.days) {
    const { date, accounts } = day;
    if (day !== first) await record(byDay.get(date) ?? []);
    const figures = day === first ? undefined : await rebuilt.rebuild(day);
    const books = await firm.books();
    const trades = (figures ? (byDue.get(date) ?? []) : [])
      .map((row) => dueTrade(books, member, row))
      .filter(({ quantity }) => quantity !== 0);
    const compared = [...accounts].map(
      ([subAccount, own]): Compared => ({
        day: own,
        ours: figures?.get(subAccount) ?? ownFigures(own.summary, books, date),
        trades: subAccount === 'A' ? trades : [],
        yesterday: yesterday.get(subAccount),
      }),
    );
    const found = compared.flatMap((each) => breaksOf(each, statements.bonds));
    for (const each of found) breaks.push(each);
    days.push({
      ...{ date, positions: sum(compared, (each) => each.day.summary.lines.length), trades: trades.length },
      theirs: formatCents(sum(compared, (each) => each.day.summary.money.settlement)),
      ours: formatCents(sum(compared, ({ ours }) => ours.money.settlement)),
      breaks: found.length,
    });
    yesterday = new Map(compared.map(({ day: { summary }, ours }) => [summary.subAccount, { theirs: summary, ours }]));
  }
  await record(byDay.get('after') ?? []);

  const span = later.length === 0 ? `on ${first.date}` : `from ${first.date} to ${later[later.length - 1].date}`;
  const broken = days.filter((day) => day.breaks > 0).map(({ date }) => date);
  const total = (column: 'positions' | 'trades') => sum(days.slice(1), (day) => day[column]);
  return {
    ...{ member, days, breaks, notes },
    answer:
      broken.length === 0
        ? `Member ${member} has no break ${span}.`
        : `Member ${member} has ${counted(breaks.length, 'break')}, on ${firstFew(broken)}.`,
    checked: [
      'Every summary adds up, and agrees with its trailer.',
      `${counted(later.length, 'day')} rebuilt from ${counted(total('trades'), 'trade')}: ${counted(total('positions'), 'position')}, their values, and every money line.`,
    ],
    given: [
      `The positions and the money of ${first.date}, which open the books.`,
      'Every price.',
      hasMovements
        ? 'Deliveries and receipts, from Settlement Activity.'
        : 'Deliveries and receipts, from the summaries, as no file has Settlement Activity.',
      hasJournals
        ? 'Journals and their money, from Miscellaneous Activity.'
        : 'Miscellaneous shares and money, from the summaries, as no file has Miscellaneous Activity.',
    ],
    warnings: [
      ...doubts.map(doubtText),
      ...(later.length === 0 ? ['There is only one summary, so no day was rebuilt.'] : []),
      ...(later.length > 0 && sink.trades.length === 0 ? ['No file holds trades.'] : []),
    ],
  };
}

export async function reconcileFiles(files: readonly FileInput[], options: ReconcileOptions): Promise<Reconciliation> {
  const own = checkedOptions(options);
  return withFirmLog(own, (firm) => withSources(files, (source) => reconcile(firm, source, own)));
}
