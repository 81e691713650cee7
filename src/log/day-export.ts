// A day's export: what it holds in place of the log before it, and the check that covers all of it.
import { hash } from 'node:crypto';
import { deflateSync, inflateSync } from 'node:zlib';
import { pack } from '../../events/batching.ts';
import { ByteReader, ByteWriter } from '../../events/codec/bytes.ts';
import { decodeEvent } from '../../events/codec/event.ts';
import { canonicalJson } from '../../events/codec/json.ts';
import { type Origin, originSchema } from '../../events/published.ts';
import { isOutcome, type SubmissionEvent } from '../../events/vocabulary.ts';
import { Books } from '../../projections/books.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { DamagedLogError, messageOf } from '../errors.ts';
import { decodeRecord, digestOf } from './chain/chain.ts';
import type { LogRecord } from './stores/store.ts';

/** An earlier submission whose id the day met again, with as much of its origin as says whose id it is. */
export interface EarlierSubmission {
  readonly event: SubmissionEvent;
  readonly origin?: Origin;
}

export interface ExportOpening {
  /** The position of the previous day's `DaySealed`; 0 for a log's first day. */
  readonly position: number;
  readonly snapshot: Uint8Array;
  readonly earlierSubmissions: readonly EarlierSubmission[];
  readonly markings: readonly Marking[];
}

export interface StoredOpening extends ExportOpening {
  /** The SHA-256 of its bytes. */
  readonly contentHash: string;
  /** The digest that the file claims. Exports of the first release have none. */
  readonly statedDigest?: string;
}

export interface ExportCover {
  readonly date: string;
  /** Covers every event in the file, its opening books, its markings and its earlier ids. */
  readonly digest: string;
  /** False for an export of the first release, in which nothing covers the earlier ids. */
  readonly statesDigest: boolean;
  readonly earlierSubmissions: readonly EarlierSubmission[];
}

/** Stands in the place of a type, before an earlier submission that has an origin. */
const ORIGIN = 'origin';

export function encodeOpening({ position, snapshot, earlierSubmissions, markings }: ExportOpening): Uint8Array {
  const out = new ByteWriter();
  out.unsigned(position);
  out.block(snapshot);
  const marks = markings.map((marking): EarlierSubmission => ({ event: { type: 'Provenance', ...marking } }));
  for (const { event, origin } of [...marks, ...earlierSubmissions]) {
    if (origin) {
      out.text(ORIGIN);
      out.text(canonicalJson(origin));
    }
    out.text(event.type);
    out.block(pack(event).body);
  }
  return deflateSync(out.finish());
}

export function decodeOpening(bytes: Uint8Array, firstPosition: number): StoredOpening {
  try {
    const content = inflateSync(bytes);
    const input = new ByteReader(content);
    const [position, snapshot] = [input.unsigned(), input.block()];
    const earlierSubmissions: EarlierSubmission[] = [];
    const markings: Marking[] = [];
    while (input.remaining > 0) {
      const label = input.text();
      const origin = label === ORIGIN ? originSchema.parse(JSON.parse(input.text())) : undefined;
      const event = decodeEvent(origin ? input.text() : label, input.block());
      if (event.type === 'Provenance' && event.id === undefined) markings.push({ kind: event.kind, note: event.note });
      else if (!isOutcome(event)) earlierSubmissions.push({ event, origin });
    }
    return { position, snapshot, earlierSubmissions, markings, contentHash: digestOf(content) };
  } catch (error) {
    throw new DamagedLogError(firstPosition, `the export's opening books cannot be read: ${messageOf(error)}`);
  }
}

/** `chain` is the hash of the day's `DaySealed`. */
export const exportDigest = (chain: string, { contentHash }: StoredOpening): string =>
  hash('sha256', `${chain}\n${contentHash}`);

/** `records` are all that the file has from the previous seal on, with their chain checked. */
export async function checkExport(opening: StoredOpening, records: AsyncIterable<LogRecord>): Promise<ExportCover> {
  const sealedMarkings: Marking[] = [];
  let close: { date: string; record: LogRecord } | undefined;
  let last = opening.position;
  for await (const record of records) {
    last = record.position;
    if (close) throw new DamagedLogError(last, `the export goes on after the seal of ${close.date}`);
    const event = ['DaySealed', 'LogMarked'].includes(record.type) ? decodeRecord(record).event : undefined;
    if (last === opening.position) {
      if (event?.type !== 'DaySealed' || event.digest !== digestOf(opening.snapshot))
        throw new DamagedLogError(last, "the export's opening books are not those that were sealed");
      sealedMarkings.push(...Books.restore(opening.snapshot, last).day.markings);
    } else if (event?.type === 'LogMarked') sealedMarkings.push(event);
    else if (event?.type === 'DaySealed') close = { date: event.date, record };
  }
  if (!close) throw new DamagedLogError(last + 1, 'the export ends before its seal: it has been cut off');

  const lost = sealedMarkings.find(
    ({ kind, note }) => !opening.markings.some((m) => m.kind === kind && m.note === note),
  );
  if (lost) throw new DamagedLogError(last, `the sealed books are marked as ${lost.kind}, but the export is not`);
  const digest = exportDigest(close.record.hash, opening);
  if ((opening.statedDigest ?? digest) !== digest)
    throw new DamagedLogError(last, "the export's markings or earlier ids do not match its digest");
  return {
    date: close.date,
    digest,
    statesDigest: opening.statedDigest !== undefined,
    earlierSubmissions: opening.earlierSubmissions,
  };
}
