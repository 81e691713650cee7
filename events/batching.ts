import { formatCents, formatMicros, toCents, toMicros } from './amounts.ts';
import { encodeEvent, MAX_BODY_BYTES } from './codec/event.ts';
import { TradeColumns, type TradeRow } from './trade-columns.ts';
import { isBatch, type Submission, type SubmissionEvent, type SubmissionOf } from './vocabulary.ts';

/** Typical trades fill most of one append at this count. */
export const BATCH_ROWS = 50_000;

export const isBulk = (type: string): boolean =>
  type === 'Trade' || type === 'ClosingPrice' || type === 'DepositoryMovement' || type === 'TradeReversal';

export class TooLargeToRecord extends RangeError {}

/** A submission event with its body, so that it is encoded only once. */
export interface Packed {
  readonly event: SubmissionEvent;
  readonly body: Uint8Array;
}

export const pack = (event: SubmissionEvent): Packed => ({ event, body: encodeEvent(event) });

export const rowCount = (event: SubmissionEvent): number => (isBatch(event) ? event.rows.length : 1);

function tradeRow(trade: SubmissionOf<'Trade'>): TradeRow {
  const { id, tradeId, tradeDate, cusip, buyer, seller, quantity, price, settlementDate, money, special } = trade;
  const [priceMicros, moneyCents] = [toMicros(price), money === undefined ? undefined : toCents(money)];
  return { id, tradeId, tradeDate, cusip, buyer, seller, quantity, priceMicros, settlementDate, moneyCents, special };
}

/** One document, or a run of bulk submissions of one type, as one event. */
function eventOf(run: readonly Submission[]): SubmissionEvent {
  const [first] = run;
  switch (first.type) {
    case 'Trade':
      return { type: 'TradeBatch', rows: TradeColumns.of(run.filter((row) => row.type === 'Trade').map(tradeRow)) };
    case 'ClosingPrice':
      return {
        type: 'ClosingPriceBatch',
        rows: run
          .filter((row) => row.type === 'ClosingPrice')
          .map(({ id, cusip, date, price }) => ({ id, cusip, date, priceMicros: toMicros(price) })),
      };
    case 'DepositoryMovement':
      return { type: 'DepositoryMovementBatch', rows: run.filter((row) => row.type === 'DepositoryMovement') };
    case 'TradeReversal':
      return { type: 'TradeReversalBatch', rows: run.filter((row) => row.type === 'TradeReversal') };
    default:
      return first;
  }
}

/** Halves a run until each part fits one append. */
export function packRun(run: readonly Submission[]): Packed[] {
  const packed = pack(eventOf(run));
  if (packed.body.length <= MAX_BODY_BYTES) return [packed];
  if (run.length === 1)
    throw new TooLargeToRecord(`a ${run[0].type} of over ${MAX_BODY_BYTES} bytes cannot be recorded`);
  const half = run.length >>> 1;
  return [...packRun(run.slice(0, half)), ...packRun(run.slice(half))];
}

/** Whether `next` belongs in the same event as the run before it. */
export const extendsRun = (run: readonly Submission[], next: Submission): boolean =>
  run.length === 0 || (isBulk(next.type) && next.type === run[0].type && run.length < BATCH_ROWS);

/** Submissions as events, in order, with neighbours of one bulk type gathered into batches. */
export function* packAll(submissions: Iterable<Submission>): Generator<Packed> {
  let run: Submission[] = [];
  for (const submission of submissions) {
    if (!extendsRun(run, submission)) {
      yield* packRun(run);
      run = [];
    }
    run.push(submission);
  }
  if (run.length > 0) yield* packRun(run);
}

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
