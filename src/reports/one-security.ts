// Securities settle independently, so a question about one needs only its own events and rows, and those of the house.

import * as z from 'zod';
import { rowColumns } from '../../events/codec/event.ts';
import type { RecordedEvent } from '../../events/published.ts';
import { TradeColumns } from '../../events/trade-columns.ts';
import {
  type Event,
  type EventOf,
  eventSchemas,
  isOutcome,
  isOutcomeType,
  type SubmissionEvent,
} from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { decodeRecord } from '../log/chain/chain.ts';
import { mentions } from '../log/chain/mentions.ts';
import type { Log } from '../log/log.ts';
import type { LogRecord } from '../log/stores/store.ts';

/** The types that always name their securities. */
const OF_SECURITIES: ReadonlySet<string> = new Set(
  eventSchemas.flatMap((schema: z.ZodObject) => {
    const { type, cusip } = schema.shape;
    const namesOne = cusip !== undefined && !(cusip instanceof z.ZodOptional);
    return namesOne || type.value === 'TradeBatch' || rowColumns.get(type.value)?.includes('cusip') ? type.value : [];
  }),
);

/** Those that a conversion ties it to. One from before the span counts too, as a late trade can name the old CUSIP. */
async function relatedTo(log: Log, books: Books, cusip: string, through: number): Promise<string[]> {
  const after = books.position;
  const changes = books.corporateActions
    .all()
    .flatMap(({ converted }) => converted.map((each) => [each.cusip, each.newCusip]));
  for await (const { event } of log.events(after, through, ['SecurityConverted']))
    if (event.type === 'SecurityConverted') changes.push([event.cusip, event.newCusip]);
  const related = new Set([cusip]);
  for (const each of related) for (const pair of changes) if (pair.includes(each)) related.add(pair[0]).add(pair[1]);
  return [...related];
}

/** Batches of trades are most of a log. Unless they joined an open day, `TradesNetted` says all that positions need. */
async function* recordsOf(log: Log, after: number, through: number, withLots: boolean): AsyncGenerator<LogRecord> {
  let from = after;
  for await (const { position, event } of log.events(withLots ? through : after, through, ['TradesAccepted'])) {
    if (event.type !== 'TradesAccepted' || event.joinedThrough !== undefined) continue;
    yield* log.records(from, position - 2);
    from = position;
  }
  yield* log.records(from, through);
}

type Verdict = EventOf<'TradesAccepted' | 'PricesAccepted' | 'MovementsAccepted'>;

/** The batch's accepted rows in the securities, and its verdict on just those. */
function narrowedBatch(batch: SubmissionEvent, verdict: Verdict, cusips: readonly string[]): Event[] {
  const skipped = new Set(verdict.skipped);
  if (batch.type === 'TradeBatch' && verdict.type === 'TradesAccepted') {
    const rows = batch.rows.rowsNaming('cusip', cusips).filter((row) => !skipped.has(row));
    const apart = new Set(verdict.tradeForTrade);
    const tradeForTrade = rows.flatMap((row, place) => (apart.has(row) ? place : []));
    const splits = verdict.splits?.filter(({ cusip }) => cusips.includes(cusip));
    const own = TradeColumns.of(rows.map((row) => batch.rows.row(row)));
    return rows.length === 0
      ? []
      : [
          { ...batch, rows: own },
          { ...verdict, skipped: [], tradeForTrade, splits },
        ];
  }
  if (batch.type !== 'ClosingPriceBatch' && batch.type !== 'DepositoryMovementBatch') return [];
  const isOwn = ({ cusip }: { cusip: string }, row: number): boolean => cusips.includes(cusip) && !skipped.has(row);
  return [Object.assign(batch, { rows: batch.rows.filter(isOwn) }), { ...verdict, skipped: [] }];
}

/**
 * The events to fold, with `applyAlone`, into the books, which are then right for this one security. Its lots of pending
 * trades are right only `withLots`.
 */
export async function* eventsAbout(
  log: Log,
  books: Books,
  cusip: string,
  { through, withLots = false }: { through: number; withLots?: boolean },
): AsyncGenerator<RecordedEvent> {
  const after = books.position;
  const cusips = await relatedTo(log, books, cusip, through);
  const otherListings: LogRecord[] = [];
  let batch: RecordedEvent | undefined;
  for await (const record of recordsOf(log, after, through, withLots)) {
    if (record.type.endsWith('Batch')) batch = undefined;
    // A submission stays current for its outcomes, which may concern this security though it does not name it.
    const mayPass = isOutcomeType(record.type) || record.type.endsWith('Batch') || record.type === 'Security';
    if (mayPass && OF_SECURITIES.has(record.type) && !cusips.some((each) => mentions(record, each))) {
      if (record.type === 'SecurityListed') otherListings.push(record);
      continue;
    }
    const recorded = decodeRecord(record);
    const { position, event } = recorded;
    if (event.type.endsWith('Batch')) batch = recorded;
    if ('skipped' in event) {
      const own = batch && !isOutcome(batch.event) ? narrowedBatch(batch.event, event, cusips) : [];
      yield* own.map((each, place) => ({ position: position - 1 + place, event: each }));
    } else if (event.type === 'ExemptionSet') {
      // A dated exemption in any security sets the member's standing ones aside in all.
      yield* otherListings.splice(0).map(decodeRecord);
      yield recorded;
    } else if ('cusip' in event && event.cusip !== undefined && isOutcome(event)) {
      if (cusips.includes(event.cusip)) yield recorded;
    } else if (event.type === 'PrioritySet') {
      if (cusips.includes(event.override?.cusip ?? cusip)) yield recorded;
    } else if ('rows' in event && Array.isArray(event.rows) && isOutcome(event)) {
      const rows: object[] = event.rows;
      yield {
        position,
        event: Object.assign(event, {
          rows: rows.filter((row) => !('cusip' in row) || cusips.includes(String(row.cusip))),
        }),
      };
    } else yield recorded;
  }
}
