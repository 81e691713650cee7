import type { PublishedEvent } from '../../../events/published.ts';
import { StoreError } from '../../errors.ts';
import { MAX_APPEND_BYTES } from '../../log/stores/store.ts';

/** Leaves room for the metadata. Publishers resume by the number of a piece, so this may never change. */
const PIECE_BYTES = MAX_APPEND_BYTES - 64 * 1024;

/** The event as JSON: whole if it fits one append, and else as several with the same position and some rows each. */
export function piecesOf(event: PublishedEvent): string[] {
  const json = JSON.stringify(event);
  // A release that gave no check must have cut the same pieces.
  const bytes = Buffer.byteLength(json) - (event.check ? `,"check":"${event.check}"`.length : 0);
  if (bytes <= PIECE_BYTES) return [json];
  const { rows } = event.data;
  if (!Array.isArray(rows) || rows.length < 2)
    throw new StoreError(
      `the ${event.type} at position ${event.position} is too large for one append, and has no rows`,
    );
  const each = Math.ceil(rows.length / Math.ceil((1.1 * bytes) / PIECE_BYTES));
  const pieces: string[] = [];
  for (let first = 0; first < rows.length; first += each)
    pieces.push(...piecesOf({ ...event, data: { ...event.data, rows: rows.slice(first, first + each) } }));
  return pieces;
}
