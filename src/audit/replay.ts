import type { Marking } from '../../projections/settlement-day.ts';
import { DamagedLogError, NotFoundError } from '../errors.ts';
import { mentions } from '../log/chain/mentions.ts';
import { closedDay, sealAt, sealedBooksAt, sealedDays } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import type { Range } from '../log/stores/store.ts';
import { Workload } from '../log/workload.ts';
import { type Attestations, attestationsIn } from './attestations.ts';
import { Audit } from './audit.ts';
import { type EvidenceChecked, holdToEvidence, type KeptEvidence } from './evidence.ts';

export interface ReplayOptions extends KeptEvidence {
  readonly signal?: AbortSignal;
  readonly onProgress?: (done: number, total: number) => void;
  /** Decide every day from the first again, trusting no snapshot and no index. */
  readonly fromStart?: boolean;
  /** A seal kept elsewhere, which the day must match. */
  readonly seal?: string;
}

export interface ReplayResult extends EvidenceChecked {
  readonly date: string;
  readonly verified: boolean;
  /** The day's seal, as decided afresh. Null if the replay did not get that far. */
  readonly seal: string | null;
  /** The seal of the day before, to which this day ties. Null for a log's first day. */
  readonly previousSeal: string | null;
  /** The revision of the rules that the day ran under. Null if the replay did not get that far. */
  readonly revision: number | null;
  /** The positions that were checked and decided again. */
  readonly from: number;
  readonly through: number;
  readonly submissions: number;
  readonly outcomes: number;
  /** The first thing found wrong. */
  readonly failure?: { readonly position: number; readonly problem: string };
  /** Whether the log is marked as simulated or hypothetical. */
  readonly markings: readonly Marking[];
}

async function failureOf(error: unknown, log: Log, date: string, kept?: string): Promise<ReplayResult['failure']> {
  if (error instanceof DamagedLogError) return { position: error.position, problem: error.problem };
  if (!(error instanceof NotFoundError) || kept === undefined) throw error;
  // A kept seal says that the day did close.
  const end = await log.end();
  return {
    position: end + 1,
    problem: `the log ends at position ${end} with no close of ${date}: it may have been cut off`,
  };
}

/** Damage after the day does not keep it from being audited. */
const endFor = (log: Log, date: string): Promise<number> =>
  log.end().catch(async (error: unknown) => {
    if (error instanceof DamagedLogError) return (await closedDay(log, date)).through;
    throw error;
  });

/** Up to where the log says that the day closed. That is not checked here, since only the progress bar depends on it. */
async function workloadFor(log: Log, date: string, range: Range): Promise<Workload> {
  const whole = new Workload(log.store, range, 'deciding');
  for (const through of whole.closes.slice(0, -1)) {
    if (mentions(await log.recordAt(through), date)) return new Workload(log.store, { ...range, through }, 'deciding');
  }
  return whole;
}

/** Every signed seal is looked up, not only this day's, so that a log that was cut or rewritten anywhere shows. */
async function hold(
  log: Log,
  date: string,
  attestations: Attestations | undefined,
  options: KeptEvidence,
): Promise<EvidenceChecked> {
  if (!attestations && !log.isExport && options.digest === undefined) return {};
  const days = await sealedDays(log);
  const held = await holdToEvidence(log, { days, markings: await log.markings() }, attestations, options);
  const day = days.find((each) => each.date === date);
  if (day && held.attested?.unsigned.includes(date))
    throw new DamagedLogError(day.position, `no seal has been signed for ${date}, so nothing vouches for this one`);
  return held;
}

/** The audit: checks the chain, decides the day's submissions afresh, and compares the outcomes with the record. */
export async function replay(log: Log, date: string, options: ReplayOptions = {}): Promise<ReplayResult> {
  const { fromStart = false, seal: kept, signal } = options;
  const attestations = attestationsIn(options);
  let onReach: ((position: number) => void) | undefined;
  const audit = new Audit(log, date, { signal, onReach: (position) => onReach?.(position) });
  const { progress } = audit;
  let from = 1;
  let held: EvidenceChecked = {};
  let failure: ReplayResult['failure'];
  try {
    held = await hold(log, date, attestations, options);
    const { after, through } = fromStart
      ? { after: log.first, through: await endFor(log, date) }
      : await closedDay(log, date);
    from = after + 1;
    progress.previousSeal = await sealAt(log, after);
    const workload = options.onProgress && (await workloadFor(log, date, { after, through }));
    if (workload) onReach = (position) => options.onProgress?.(workload.at(position), workload.total);
    await audit.run(await sealedBooksAt(log, after), (await log.tipAt(after)).hash, through);
    if (kept !== undefined && kept !== progress.seal) {
      const problem = `the day's seal is ${progress.seal}, not ${kept}: the log up to here is not the one that was sealed`;
      failure = { position: progress.through, problem };
    }
  } catch (error) {
    failure = await failureOf(error, log, date, kept);
  }
  const { seal, previousSeal, ...counted } = progress;
  return {
    date,
    verified: !failure,
    seal,
    previousSeal,
    from,
    ...counted,
    ...held,
    failure,
    markings: await log.markings(),
  };
}
