// NSCC's daily statements to a member: its Accounting Summary, and its Settlement and Miscellaneous Activity.

import { sum } from '../../../events/amounts.ts';
import * as v from '../../../events/values.ts';
import { groupBy } from '../../rules/group-by.ts';
import type { FilePart } from '../containers/archives.ts';
import { hasRoom, NO_ROOM } from '../limits.ts';
import { quoted, UnreadableError } from '../unreadable.ts';
import type { FieldsOfRecord, FixedRecord, RecordLayout } from './fixed-width.ts';
import { badRecord, recordsOf } from './fixed-width.ts';
import { MISCELLANEOUS_ACTIVITY, NO_CUSIP, SETTLEMENT_ACTIVITY, SUMMARY } from './layouts.ts';

interface Section {
  readonly header: FixedRecord;
  readonly date: string;
  readonly member: string;
  readonly subAccount: string;
}

export interface SummaryLine {
  readonly cusip: string;
  readonly trades: number;
  readonly miscellaneous: number;
  readonly deliveries: number;
  readonly closing: number;
  readonly priceMicros: number;
  readonly valueCents: number;
}

export type SummaryMoney =
  | 'lastBalance'
  | 'lastSettlement'
  | 'trades'
  | 'dividends'
  | 'miscellaneous'
  | 'balance'
  | 'longValue'
  | 'shortValue'
  | 'netValue'
  | 'settlement';

/** Money is in cents, and a debit is positive. */
export interface AccountingSummary extends Section {
  readonly lines: readonly SummaryLine[];
  readonly money: Readonly<Record<SummaryMoney, number>>;
}

/** A quantity is its effect on the position. Money is what the member pays beside the shares. */
export interface ActivityLine {
  readonly cusip: string;
  readonly quantity: number;
  readonly cents: number;
  /** For a delivery or a receipt. Its cents are then its market value. */
  readonly priceMicros?: number;
  readonly code?: string;
}

export interface Activity extends Section {
  readonly isMiscellaneous: boolean;
  readonly lines: readonly ActivityLine[];
}

/** The records from each header to its trailer. */
function* sectionsOf(part: FilePart, length: number, [header, trailer]: string[]): Generator<FixedRecord[]> {
  let section: FixedRecord[] = [];
  for (const record of recordsOf(part, length)) {
    if (record.text.startsWith(header) !== (section.length === 0))
      throw badRecord(
        record,
        'type',
        section.length === 0 ? 'expected a header' : 'a header comes before the last one has had its trailer',
      );
    if (section.push(record) % 65_536 === 0 && !hasRoom()) throw new UnreadableError(part.name, NO_ROOM);
    if (!record.text.startsWith(trailer)) continue;
    yield section;
    section = [];
  }
  const last = section.at(-1);
  if (last) throw badRecord(last, 'type', 'the file ends with no trailer, so it may be cut off');
}

function headOf(header: FixedRecord, field: FieldsOfRecord<{ date: string; account: string }>): Section {
  const date = field('date').replace(/^(\d\d-\d\d)-(\d{4})$/, '$2-$1');
  if (!v.date.safeParse(date).success)
    throw badRecord(header, 'date', `${quoted(field('date'))} is no day of the calendar`);
  return {
    header,
    date,
    member: v.member.catch(field('account').slice(0, 4)).parse(field('account').slice(0, 4)),
    subAccount: field('account')[4],
  };
}

/** Reads a record that must be of its section's account. */
function within<Values extends { account: string }>(
  layout: RecordLayout<Values>,
  record: FixedRecord,
  { header }: Section,
) {
  const field = layout.read(record);
  const own = header.text.trimEnd().slice(-5);
  if (field('account') !== own)
    throw badRecord(record, 'account', `${quoted(field('account'))} stands under the header of ${own}`);
  return field;
}

function checkTotal(record: FixedRecord, field: string, stated: number, found: number): void {
  if (stated !== found) throw badRecord(record, field, `the trailer says ${stated}, but the records give ${found}`);
}

export function* summariesIn(part: FilePart): Generator<AccountingSummary> {
  for (const records of sectionsOf(part, SUMMARY.header.length, ['HH', 'TT'])) {
    const [section, trailer] = [headOf(records[0], SUMMARY.header.read(records[0])), records[records.length - 1]];
    const byType = groupBy(records.slice(1, -1), ({ text }) => text.slice(0, 2));
    const [stranger] = [...byType].find(([type]) => !['S1', 'M1', 'M2'].includes(type))?.[1] ?? [];
    if (stranger)
      throw badRecord(stranger, 'type', `expected S1, M1 or M2, but found ${quoted(stranger.text.slice(0, 2))}`);
    const seen = new Set<string>();
    const lines = (byType.get('S1') ?? []).map((record): SummaryLine => {
      const field = within(SUMMARY.security, record, section);
      field('currency');
      if (seen.size === seen.add(field('cusip')).size)
        throw badRecord(record, 'cusip', `${field('cusip')} has a record already`);
      if (field('price') === 0 && field('closing') !== 0)
        throw badRecord(record, 'price', 'an open position has no price');
      return {
        ...{
          cusip: field('cusip'),
          trades: field('trades'),
          miscellaneous: field('miscellaneous'),
          deliveries: field('deliveries'),
        },
        ...{ closing: field('closing'), priceMicros: field('price'), valueCents: field('value') },
      };
    });
    const total = within(SUMMARY.trailer, trailer, section);
    checkTotal(trailer, 'count', total('count'), records.length);
    for (const name of ['trades', 'miscellaneous', 'deliveries', 'closing'] as const)
      checkTotal(
        trailer,
        name,
        total(name),
        sum(lines, (line) => line[name]),
      );
    const [first, second] = ['M1', 'M2'].map((type) => {
      const [record, other] = byType.get(type) ?? [];
      if (!record || other) throw badRecord(other ?? trailer, 'type', `the summary must have one ${type}`);
      return record;
    });
    const [m1, m2] = [within(SUMMARY.money1, first, section), within(SUMMARY.money2, second, section)];
    m1('currency');
    const money = {
      ...{
        lastBalance: m1('lastBalance'),
        lastSettlement: m1('lastSettlement'),
        trades: m1('trades'),
        dividends: m1('dividends'),
      },
      ...{
        miscellaneous: m1('miscellaneous'),
        balance: m2('balance'),
        longValue: m2('longValue'),
        shortValue: m2('shortValue'),
      },
      ...{ netValue: m2('netValue'), settlement: m2('settlement') },
    };
    yield { ...section, lines, money };
  }
}

function settlementActivity(records: readonly FixedRecord[]): Activity {
  const { header, detail, trailer } = SETTLEMENT_ACTIVITY;
  const [section, last] = [headOf(records[0], header.read(records[0])), records[records.length - 1]];
  const lines = records.slice(1, -1).map((record): ActivityLine => {
    if (!record.text.startsWith('D'))
      throw badRecord(record, 'type', `expected D, but found ${quoted(record.text[0])}`);
    const field = within(detail, record, section);
    field('currency');
    return { cusip: field('cusip'), quantity: field('quantity'), cents: field('value'), priceMicros: field('price') };
  });
  const total = within(trailer, last, section);
  checkTotal(last, 'count', total('count'), records.length);
  checkTotal(
    last,
    'quantity',
    total('quantity'),
    sum(lines, ({ quantity }) => quantity),
  );
  checkTotal(
    last,
    'value',
    total('value'),
    sum(lines, ({ cents }) => cents),
  );
  return { ...section, isMiscellaneous: false, lines };
}

/** The guide does not say what a subtotal groups by, so those are not checked. */
function miscellaneousActivity(records: readonly FixedRecord[]): Activity {
  const { header, detail, subtotal, trailer } = MISCELLANEOUS_ACTIVITY;
  const [section, last] = [headOf(records[0], header.read(records[0])), records[records.length - 1]];
  const lines = records.slice(1, -1).flatMap((record): ActivityLine | [] => {
    if (record.text.startsWith('S')) {
      within(subtotal, record, section);
      return [];
    }
    if (!record.text.startsWith('D'))
      throw badRecord(record, 'type', `expected D or S, but found ${quoted(record.text[0])}`);
    const field = within(detail, record, section);
    field('currency');
    const [quantity, cents] = [
      field('received') - Math.abs(field('delivered')),
      field('debit') - Math.abs(field('credit')),
    ];
    return { cusip: field('cusip') || NO_CUSIP, quantity, cents, code: field('activity') };
  });
  checkTotal(last, 'count', within(trailer, last, section)('count'), records.length);
  return { ...section, isMiscellaneous: true, lines };
}

/** The two kinds have their dates in different places. */
export function* activitiesIn(part: FilePart): Generator<Activity> {
  for (const records of sectionsOf(part, SETTLEMENT_ACTIVITY.header.length, ['H', 'T']))
    yield /^.{51}\d\d-\d\d-\d{4}|MISC/.test(records[0].text)
      ? miscellaneousActivity(records)
      : settlementActivity(records);
}

/** The three values of a summary's second money record. */
export function valuesOf(lines: readonly SummaryLine[]): Record<'longValue' | 'shortValue' | 'netValue', number> {
  const longValue = sum(lines, ({ valueCents }) => Math.max(0, valueCents));
  const shortValue = sum(lines, ({ valueCents }) => Math.min(0, valueCents));
  return { longValue, shortValue, netValue: longValue + shortValue };
}

export const balanceOf = (
  money: Record<'lastBalance' | 'lastSettlement' | 'trades' | 'dividends' | 'miscellaneous', number>,
): number => sum([money.lastBalance, money.lastSettlement, money.trades, money.dividends, money.miscellaneous], Number);
