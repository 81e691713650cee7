// What may be given beside the SEC's files: a securities master, and price histories.

import { addDays } from '../../events/dates.ts';
import type { Submission, SubmissionOf } from '../../events/vocabulary.ts';
import { InputError } from '../errors.ts';
import { readInto } from '../files/reader.ts';
import type { FailsRecord } from '../files/sec-fails.ts';
import { withSource } from '../files/source.ts';
import type { Listing } from '../files/symbols.ts';
import { Symbols } from '../files/symbols.ts';
import { groupBy } from '../rules/group-by.ts';

export type Master = ReadonlyMap<string, SubmissionOf<'Security'>>;

async function submissionsIn(
  path: string,
  as: Submission['type'],
  symbols = new Symbols(),
  warnings: string[] = [],
): Promise<Submission[]> {
  const newSink = () => {
    const all: Submission[] = [];
    return { all, add: (submission: Submission) => void all.push(submission) };
  };
  const options = { as, symbols: async () => symbols, namedByFile: true, skipsShared: true };
  const { sink, notes } = await withSource(path, (source) => readInto(source, options, newSink));
  warnings.push(...notes.filter((note) => note.startsWith('left out')).map((note) => `${path}: ${note}`));
  const other = sink.all.find(({ type }) => type !== as);
  if (other) throw new InputError(`${path} should hold only ${as} rows, but has a ${other.type}`);
  if (sink.all.length === 0) throw new InputError(`${path} holds no ${as} rows`);
  return sink.all;
}

/** The SEC's rows show that a security did settle in CNS, so details that would keep it out cannot stand. */
export async function readMaster(path: string, record: FailsRecord, warnings: string[]): Promise<Master> {
  const days = [...record.days];
  const [last] = days[days.length - 1];
  const master = new Map<string, SubmissionOf<'Security'>>();
  let overruled = 0;
  for (const security of await submissionsIn(path, 'Security')) {
    if (security.type !== 'Security') continue;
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

export async function readCloses(
  paths: readonly string[],
  record: FailsRecord,
  master: Master,
  warnings: string[],
): Promise<SubmissionOf<'ClosingPrice'>[]> {
  if (paths.length === 0) return [];
  const symbols = symbolsOf(record, master);
  const files: Submission[][] = [];
  for (const path of paths) files.push(await submissionsIn(path, 'ClosingPrice', symbols, warnings).catch(withoutFlag));
  return files.flat().filter((close) => close.type === 'ClosingPrice');
}
