// What may be given beside the SEC's files: a securities master, and price histories.

import { addDays, dayNumber } from '../../events/dates.ts';
import type { Submission, SubmissionOf } from '../../events/vocabulary.ts';
import { rowTypeOf } from '../../events/vocabulary.ts';
import { orderCloses } from '../doubts/conflicts.ts';
import type { Closes } from '../doubts/file-contents.ts';
import { FileContents } from '../doubts/file-contents.ts';
import { InputError } from '../errors.ts';
import { readInto, spoolFile } from '../files/reader.ts';
import type { FailsRecord } from '../files/sec-fails.ts';
import { withSource, withSources } from '../files/source.ts';
import type { Listing } from '../files/symbols.ts';
import { Symbols } from '../files/symbols.ts';
import { grouped } from '../reports/cells.ts';
import { groupBy } from '../rules/group-by.ts';

export type Master = ReadonlyMap<string, SubmissionOf<'Security'>>;

const leftOutIn = (path: string, notes: readonly string[]): string[] =>
  notes.flatMap((note) => (note.startsWith('left out') ? `${path}: ${note}` : []));

async function securitiesIn(path: string, warnings: string[]): Promise<SubmissionOf<'Security'>[]> {
  const newSink = () => {
    const all: Submission[] = [];
    return { all, add: (submission: Submission) => void all.push(submission) };
  };
  const { sink, notes } = await withSource(path, (source) => readInto(source, { as: 'Security' }, newSink));
  warnings.push(...leftOutIn(path, notes));
  const other = sink.all.find(({ type }) => type !== 'Security');
  if (other) throw new InputError(`${path} should hold only Security rows, but has a ${other.type}`);
  if (sink.all.length === 0) throw new InputError(`${path} holds no Security rows`);
  return sink.all.filter((each) => each.type === 'Security');
}

/** The SEC's rows show that a security did settle in CNS, so details that would keep it out cannot stand. */
export async function readMaster(path: string, record: FailsRecord, warnings: string[]): Promise<Master> {
  const days = [...record.days];
  const [last] = days[days.length - 1];
  const master = new Map<string, SubmissionOf<'Security'>>();
  let overruled = 0;
  for (const security of await securitiesIn(path, warnings)) {
    const { id: _, maturity, ...details } = security;
    const hasFails = days.some(([, fails]) => fails.has(security.cusip));
    const matures = maturity !== undefined && maturity <= last;
    if (hasFails && (matures || !details.cnsEligible || details.whenIssued)) overruled++;
    master.set(security.cusip, { ...details, cnsEligible: true, whenIssued: false, ...(!matures && { maturity }) });
  }
  if (overruled > 0)
    warnings.push(
      `${path} has ${overruled} of the SEC's securities as outside CNS, when-issued or maturing; that was left out, so that their fails are the SEC's`,
    );
  if (!days.some(([, fails]) => [...master.keys()].some((cusip) => fails.has(cusip))))
    warnings.push(`no security of ${path} is in the SEC's files`);
  return master;
}

/** The reader's advice is meant for `submit`. */
function withoutFlag(error: unknown): never {
  if (!(error instanceof InputError && error.message.includes('--cusip'))) throw error;
  throw new InputError(`${error.message}. But simulate has no --cusip: give the file a column that names its security`);
}

/** A symbol is looked up in the master, and then in the SEC's files. There it passes on when another CUSIP first has it. */
function symbolsOf(record: FailsRecord, master: Master): Symbols {
  const ofMaster = [...master.values()].map(({ cusip, symbol = '' }) => ({ cusip, symbol }));
  const taken = new Set(ofMaster.map(({ symbol }) => symbol));
  const spans = new Map<string, { cusip: string; symbol: string; first: string; last: string }>();
  for (const [date, fails] of record.days) {
    for (const { cusip, symbol } of fails.values())
      spans.set(cusip + symbol, { cusip, symbol, first: spans.get(cusip + symbol)?.first ?? date, last: date });
  }
  const ofSec = [...groupBy(spans.values(), ({ symbol }) => symbol).values()].flatMap((holders) =>
    holders.map(({ cusip, symbol, first, last }, index): Listing => {
      const next = holders.at(index + 1);
      // The SEC's price is of the trading day before, so a CUSIP is in use by then.
      const lastBefore = (date: string): string => addDays(date, -2);
      return {
        ...{ cusip, symbol: taken.has(symbol) ? '' : symbol },
        after: index > 0 ? lastBefore(first) : undefined,
        through: next && next.first > last ? lastBefore(next.first) : undefined,
      };
    }),
  );
  return new Symbols([...ofMaster, ...ofSec]);
}

const MOST_VOLUME = 1e11;

/** One security's closes as they were downloaded, oldest first, and its volumes by day number. */
export interface Download extends Pick<Closes, 'days' | 'pricesMicros'> {
  readonly volumes: ReadonlyMap<number, number>;
}

export async function readDownloads(
  paths: readonly string[],
  record: FailsRecord,
  master: Master,
  { warnings, signal }: { warnings: string[]; signal?: AbortSignal },
): Promise<Map<string, Download>> {
  if (paths.length === 0) return new Map();
  const symbols = symbolsOf(record, master);
  // Earlier volumes would only take memory: the first day's trades were made within days of it.
  const [firstDate] = record.days.keys();
  const from = addDays(firstDate, -14);
  const volumes = new Map<string, Map<number, number>>();
  function onVolume(cusip: string, date: string, shares: number): void {
    if (shares > MOST_VOLUME)
      throw new InputError(
        `the volume of ${cusip} on ${date} is over ${grouped(MOST_VOLUME)} shares, which cannot be right`,
      );
    if (date >= from)
      volumes.set(cusip, (volumes.get(cusip) ?? new Map<number, number>()).set(dayNumber(date), shares));
  }
  const options = { as: 'ClosingPrice', symbols: async () => symbols, skipsShared: true, onVolume, signal };
  return withSources(paths, async (source) => {
    let contents = new FileContents();
    const { spool, notes } = await spoolFile(source, options, () => {
      contents = new FileContents();
      return contents;
    }).catch(withoutFlag);
    try {
      const other = [...spool.typesIn({ from: 0, to: spool.rows })].find((type) => type !== 'ClosingPriceBatch');
      if (other)
        throw new InputError(`${source.name} should hold only ClosingPrice rows, but has a ${rowTypeOf(other)}`);
      if (spool.rows === 0) throw new InputError(`${source.name} holds no ClosingPrice rows`);
      const conflicts = [...contents.closes].flatMap(([cusip, closes]) => [...orderCloses(contents, cusip, closes)]);
      warnings.push(...leftOutIn(source.name, notes));
      for (const { rows, message } of conflicts.slice(0, 5)) {
        const { file, line } = spool.originOf(rows[rows.length - 1]);
        warnings.push(`${file}, line ${line}: ${message}; the later stands`);
      }
    } finally {
      spool.close();
    }
    return new Map(
      [...contents.closes].map(([cusip, { days, pricesMicros }]) => [
        cusip,
        { days, pricesMicros, volumes: volumes.get(cusip) ?? new Map() },
      ]),
    );
  });
}
