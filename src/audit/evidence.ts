// Holding a log or an export to what was kept away from it.
import type { Marking } from '../../projections/settlement-day.ts';
import { DamagedLogError, InputError } from '../errors.ts';
import type { ExportCover } from '../log/day-export.ts';
import { type SealedDay, sealedDayAt } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { type Attestations, type Evidence, kindsOf } from './attestations.ts';
import { digestOfEarlierIds } from './earlier-ids.ts';

export interface KeptEvidence extends Evidence {
  /** For a day's export: the digest that `export` printed, which the file must match. */
  readonly digest?: string;
}

export interface EvidenceChecked {
  /** Set if the log is a day's export. */
  readonly export?: Omit<ExportCover, 'earlierSubmissions'>;
  /** Set if attestations were given: by which key, and the closes that it has and has not signed. */
  readonly attested?: {
    readonly key: string;
    readonly signed: readonly string[];
    readonly unsigned: readonly string[];
  };
}

/** `days` are all the closes of the log, each already shown to be on record. */
export async function holdToEvidence(
  log: Log,
  { days, markings }: { days: readonly SealedDay[]; markings: readonly Marking[] },
  attestations: Attestations | undefined,
  { digest }: KeptEvidence,
): Promise<EvidenceChecked> {
  const cover = await log.exportCover();
  const end = days.at(-1)?.position ?? 0;
  if (digest !== undefined && !cover) throw new InputError("only a day's export has a digest; hold a log to a seal");
  if (cover && (digest ?? cover.digest) !== cover.digest)
    throw new DamagedLogError(
      end,
      `the export's digest is ${cover.digest}, not ${digest}: it is not the file that was exported`,
    );
  const found = cover && { export: { date: cover.date, digest: cover.digest, statesDigest: cover.statesDigest } };
  if (!attestations) return { ...found };

  if (cover)
    attestations.check(log.first > 0 ? [await sealedDayAt(log, log.first), ...days] : days, { after: log.first, end });
  else attestations.check(days);
  const signed = days.flatMap(({ date }) => attestations.of(date) ?? []);
  for (const { date, position, markings: kinds, earlierIds } of cover ? signed : []) {
    const lost = kinds.find((kind) => !kindsOf(markings).includes(kind));
    if (lost) throw new DamagedLogError(position, `${date} was signed as ${lost}, but the export has lost that mark`);
    if (earlierIds !== digestOfEarlierIds(cover?.earlierSubmissions ?? []))
      throw new DamagedLogError(position, `the export's earlier ids are not those that were signed for ${date}`);
  }
  const unsigned = days.filter(({ date }) => !attestations.of(date)).map(({ date }) => date);
  return { ...found, attested: { key: attestations.key.name, signed: signed.map(({ date }) => date), unsigned } };
}
