import { deflateSync, inflateSync } from 'node:zlib';
import { pack } from '../../events/batching.ts';
import { ByteReader, ByteWriter } from '../../events/codec/bytes.ts';
import { decodeEvent } from '../../events/codec/event.ts';
import { isOutcome, type SubmissionEvent } from '../../events/vocabulary.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { DamagedLogError, messageOf } from '../errors.ts';

/** What a day's export holds in place of the log before it. */
export interface Opening {
  /** The position of the previous day's `DaySealed`; 0 for a log's first day. */
  readonly position: number;
  readonly snapshot: Uint8Array;
  /** The earlier submissions whose ids the day met again. */
  readonly precedents: readonly SubmissionEvent[];
  readonly markings: readonly Marking[];
}

export function encodeOpening({ position, snapshot, precedents, markings }: Opening): Uint8Array {
  const out = new ByteWriter();
  out.unsigned(position);
  out.block(snapshot);
  for (const event of [...markings.map((marking) => ({ type: 'Provenance', ...marking }) as const), ...precedents]) {
    out.text(event.type);
    out.block(pack(event).body);
  }
  return deflateSync(out.finish());
}

export function decodeOpening(bytes: Uint8Array, firstPosition: number): Opening {
  try {
    const input = new ByteReader(inflateSync(bytes));
    const [position, snapshot] = [input.unsigned(), input.block()];
    const precedents: SubmissionEvent[] = [];
    const markings: Marking[] = [];
    while (input.remaining > 0) {
      const event = decodeEvent(input.text(), input.block());
      if (event.type === 'Provenance' && event.id === undefined) markings.push({ kind: event.kind, note: event.note });
      else if (!isOutcome(event)) precedents.push(event);
    }
    return { position, snapshot, precedents, markings };
  } catch (error) {
    throw new DamagedLogError(firstPosition, `the export's opening books cannot be read: ${messageOf(error)}`);
  }
}
