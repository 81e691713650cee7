import { setImmediate } from 'node:timers/promises';
import type { Marking } from '../../projections/settlement-day.ts';
import { DamagedLogError } from '../errors.ts';
import { decodeRecord, sealOf } from '../log/chain/chain.ts';
import type { SealedDay } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { Workload } from '../log/workload.ts';
import { attestationsIn } from './attestations.ts';
import { type EvidenceChecked, holdToEvidence, type KeptEvidence } from './evidence.ts';

const PAUSE_BYTES = 1 << 23;

export interface VerifyOptions extends KeptEvidence {
  readonly signal?: AbortSignal;
  readonly onProgress?: (done: number, total: number) => void;
}

export interface VerifyResult extends EvidenceChecked {
  readonly verified: boolean;
  /** The positions whose chain holds. */
  readonly from: number;
  readonly through: number;
  /** The chain hash at `through`. */
  readonly hash: string | null;
  /** The closes among them, each with a seal that covers the chain before it. */
  readonly days: readonly SealedDay[];
  /** The first thing found wrong. */
  readonly failure?: { readonly position: number; readonly problem: string };
  readonly markings: readonly Marking[];
}

/** The end of the log, or of the part before an event that cannot be read, which is then met in its turn. */
const endOf = (log: Log): Promise<number> =>
  log.store.head().then(
    ({ written }) => written,
    (error: unknown) => (error instanceof DamagedLogError ? error.position : Promise.reject(error)),
  );

/** Checks the whole chain and every seal. It decides nothing, and takes nothing from the cache. */
export async function verify(log: Log, options: VerifyOptions = {}): Promise<VerifyResult> {
  const attestations = attestationsIn(options);
  const days: SealedDay[] = [];
  const markings: Marking[] = [];
  let last = { position: log.first, hash: '' };
  let failure: VerifyResult['failure'];
  let held: EvidenceChecked = {};
  try {
    const end = await endOf(log);
    last = await log.tipAt(log.first);
    let sincePause = 0;
    const workload = options.onProgress && new Workload(log.store, { after: log.first, through: end }, 'reading');
    for await (const record of log.records(log.first, end)) {
      const { position, type } = record;
      const event = type === 'DaySealed' || type === 'LogMarked' ? decodeRecord(record).event : undefined;
      if (event?.type === 'LogMarked') markings.push({ kind: event.kind, note: event.note });
      if (event?.type === 'DaySealed') {
        if (event.seal !== sealOf(last.hash, event.date, event.digest))
          throw new DamagedLogError(position, 'the seal there does not cover the chain and the books');
        if (event.date <= (days.at(-1)?.date ?? ''))
          throw new DamagedLogError(position, `${event.date} is sealed out of order`);
        days.push({ date: event.date, position, seal: event.seal });
      }
      last = record;
      sincePause += record.body.length + 1024;
      if (sincePause < PAUSE_BYTES) continue;
      if (workload) options.onProgress?.(workload.at(position), workload.total);
      sincePause = await setImmediate(0);
      options.signal?.throwIfAborted();
    }
    held = await holdToEvidence(
      log,
      { days, markings: log.isExport ? await log.markings() : markings },
      attestations,
      options,
    );
  } catch (error) {
    if (!(error instanceof DamagedLogError)) throw error;
    failure = { position: error.position, problem: error.problem };
  }
  return {
    verified: !failure,
    from: log.first + 1,
    through: last.position,
    hash: last.hash || null,
    days,
    ...held,
    failure,
    markings: log.isExport ? await log.markings() : markings,
  };
}
