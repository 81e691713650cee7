// What may be given beside the SEC's files: a securities master, and price histories.
import type { Submission, SubmissionOf } from '../../events/vocabulary.ts';
import { InputError } from '../errors.ts';
import type { Listed } from '../files/layouts/layout.ts';
import { readInto } from '../files/reader.ts';
import type { FailsRecord } from '../files/sec-fails.ts';
import { withSource } from '../files/source.ts';
import { groupBy } from '../rules/group-by.ts';

export type Master = ReadonlyMap<string, SubmissionOf<'Security'>>;
type Named = { readonly cusip: string; readonly symbol?: string };

async function submissionsIn(path: string, as: Submission['type'], listed: Listed): Promise<Submission[]> {
  const newSink = () => {
    const all: Submission[] = [];
    return { all, add: (submission: Submission) => void all.push(submission) };
  };
  const { sink } = await withSource(path, (source) => readInto(source, { as, listed: async () => listed }, newSink));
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
  for (const security of await submissionsIn(path, 'Security', new Map())) {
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

const bySymbol = (securities: readonly Named[]): [string, string[]][] =>
  [...groupBy(securities, ({ symbol }) => symbol?.toUpperCase() ?? '')].map(([symbol, named]) => [
    symbol,
    [...new Set(named.map(({ cusip }) => cusip))],
  ]);

/** The reader's advice is meant for `submit`. */
function withoutFlag(error: unknown): never {
  if (!(error instanceof InputError && error.message.includes('--cusip'))) throw error;
  throw new InputError(`${error.message}. But simulate has no --cusip: give the file a column that names its security`);
}

/** A symbol is looked up in the master, and then in the SEC's files. */
export async function readCloses(
  paths: readonly string[],
  record: FailsRecord,
  master: Master,
): Promise<SubmissionOf<'ClosingPrice'>[]> {
  if (paths.length === 0) return [];
  const failing = [...record.days.values()].flatMap((fails) => [...fails.values()]);
  const listed = new Map([...bySymbol(failing), ...bySymbol([...master.values()])]);
  const files: Submission[][] = [];
  for (const path of paths) files.push(await submissionsIn(path, 'ClosingPrice', listed).catch(withoutFlag));
  return files.flat().filter((close) => close.type === 'ClosingPrice');
}
