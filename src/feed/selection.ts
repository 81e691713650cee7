// Which events, and which rows of a batch, a subscriber is given.
import { submissionAt } from '../../events/batching.ts';
import type { Row } from '../../events/codec/rows.ts';
import { concerns } from '../../events/parties.ts';
import { type PublishedEvent, publish, publishRow, type RecordedEvent } from '../../events/published.ts';
import { type Event, rowTypeOf, type SubmissionEvent } from '../../events/vocabulary.ts';

export interface Selection {
  /** Event types. `Trade` stands for `TradeBatch` too, and likewise the other batches. */
  readonly types?: readonly string[];
  readonly member?: string;
  readonly cusip?: string;
  /** Unfold batches into one plain event a row. */
  readonly rows?: boolean;
}

/** Decides on an event's own fields, or on those with one of its rows. */
export interface Test {
  (fields: Readonly<Record<string, unknown>>): boolean;
  /** What every row that passes must name. */
  readonly naming?: Pick<Selection, 'member' | 'cusip'>;
}

/** The rows that may pass. Of a batch of trades these are found by their codes, and the rest are never made. */
function candidatesIn(event: Event, { member, cusip }: NonNullable<Test['naming']> = {}): number[] {
  const count = 'rows' in event ? event.rows.length : 1;
  if (event.type !== 'TradeBatch') return [...Array(count).keys()];
  if (cusip !== undefined) return event.rows.rowsNaming('cusip', [cusip]);
  if (member === undefined) return [...Array(count).keys()];
  const sides = [...event.rows.rowsNaming('buyer', [member]), ...event.rows.rowsNaming('seller', [member])];
  return [...new Set(sides)].sort((a, b) => a - b);
}

export const hasType = (types: readonly string[] | undefined, type: string): boolean =>
  types === undefined || types.includes(type) || types.includes(rowTypeOf(type));

/** These say nothing of their own about members or securities: they concern whatever their submission does. */
export const FOLLOWING_SUBMISSION = [
  'SubmissionRefused',
  'SubmissionRepeated',
  'TradesAccepted',
  'PricesAccepted',
  'MovementsAccepted',
];

function narrowVerdict(recorded: RecordedEvent, submission: SubmissionEvent, test: Test): PublishedEvent[] {
  const passes = (row: number): boolean => test(submissionAt(submission, row));
  const published = publish(recorded);
  const { event } = recorded;
  if ('skipped' in event) {
    const skipped = new Set(event.skipped);
    for (const row of candidatesIn(submission, test.naming)) {
      if (!skipped.has(row) && passes(row))
        return [{ ...published, data: { ...published.data, skipped: event.skipped.filter(passes) } }];
    }
    return [];
  }
  if (!('batchRows' in event) || !event.batchRows) return passes(0) ? [published] : [];
  const batchRows = event.batchRows.filter(passes);
  return batchRows.length === 0 ? [] : [{ ...published, data: { ...published.data, batchRows } }];
}

/** An event as the subscriber sees it. In a narrowed batch each row says which row of the whole it is. */
export function select(
  recorded: RecordedEvent,
  submission: SubmissionEvent | undefined,
  test: Test | undefined,
  unfold: boolean,
): PublishedEvent[] {
  const { position, check, event, origin } = recorded;
  if (test && FOLLOWING_SUBMISSION.includes(event.type))
    return submission ? narrowVerdict(recorded, submission, test) : [];
  if (!('rows' in event) || event.rows.length === 0 || (!test && !unfold))
    return !test || test(event) ? [publish(recorded)] : [];

  const { type, rows: all, ...fields } = event;
  const rows: { row: number; data: Row }[] = [];
  for (const row of candidatesIn(event, test?.naming)) {
    const data: Row = Array.isArray(all) ? all[row] : all.row(row);
    if (!test || test({ ...fields, ...data, type })) rows.push({ row, data: publishRow(data) });
  }
  const source = { ...(origin && { origin }), check };
  if (unfold)
    return rows.map(({ row, data }) => ({
      position,
      row,
      type: rowTypeOf(type),
      data: { ...fields, ...data },
      ...source,
    }));
  if (rows.length === 0) return [];
  return [{ position, type, data: { ...fields, rows: rows.map(({ row, data }) => ({ row, ...data })) }, ...source }];
}

export const testOf = ({ member, cusip }: Selection): Test | undefined =>
  member === undefined && cusip === undefined ? undefined : (fields) => concerns(fields, { member, cusip });
