import { formatCents, formatMicros } from './amounts.ts';
import { decodeEvent, encodeEvent, MAX_BODY_BYTES } from './codec/event.ts';
import { type Document, isBatch, isOutcome, type Submission, type SubmissionEvent } from './vocabulary.ts';

/** Typical trades fill most of one append at this count. */
export const BATCH_ROWS = 50_000;

export const isBulk = (type: string): boolean =>
  type === 'Trade' || type === 'ClosingPrice' || type === 'DepositoryMovement' || type === 'TradeReversal';

export const isDocument = (submission: Submission): submission is Document => !isBulk(submission.type);

export class TooLargeToRecord extends RangeError {}

/** A submission event with its body, so that it is encoded only once. */
export interface Packed {
  readonly event: SubmissionEvent;
  readonly body: Uint8Array;
}

/** Throws `TooLargeToRecord` unless the event fits one append. */
export function pack(event: SubmissionEvent): Packed {
  const body = encodeEvent(event);
  if (body.length <= MAX_BODY_BYTES) return { event, body };
  throw new TooLargeToRecord(`a ${event.type} of over ${MAX_BODY_BYTES} bytes cannot be recorded`);
}

export function packedFrom(type: string, body: Uint8Array): Packed {
  const event = decodeEvent(type, body);
  if (isOutcome(event)) throw new TypeError(`${type} is no submission`);
  return { event, body };
}

export const rowCount = (event: SubmissionEvent): number => (isBatch(event) ? event.rows.length : 1);

/** One row of an event, as it was handed in. */
export function submissionAt(event: SubmissionEvent, row: number): Submission {
  switch (event.type) {
    case 'TradeBatch': {
      const { priceMicros, moneyCents, ...trade } = event.rows.row(row);
      const money = moneyCents === undefined ? undefined : formatCents(moneyCents);
      return { type: 'Trade', ...trade, price: formatMicros(priceMicros), money };
    }
    case 'ClosingPriceBatch': {
      const { priceMicros, ...close } = event.rows[row];
      return { type: 'ClosingPrice', ...close, price: formatMicros(priceMicros) };
    }
    case 'DepositoryMovementBatch':
      return { type: 'DepositoryMovement', ...event.rows[row] };
    case 'TradeReversalBatch':
      return { type: 'TradeReversal', ...event.rows[row] };
    default:
      return event;
  }
}

export const submissionsOf = (event: SubmissionEvent): Submission[] =>
  Array.from({ length: rowCount(event) }, (_, row) => submissionAt(event, row));
