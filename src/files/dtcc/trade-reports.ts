// What a record of NSCC's trade file, or a FIX trade capture report, says of a trade.

import type * as z from 'zod';
import { Decimal } from '../../../events/amounts.ts';
import * as v from '../../../events/values.ts';
import type { FilePart } from '../containers/archives.ts';
import type { LeftOut } from '../layouts/layout.ts';
import { quoted } from '../unreadable.ts';
import type { FixMessage } from './fix.ts';
import { fixMessages } from './fix.ts';
import type { FixedRecord } from './fixed-width.ts';
import { badRecord, recordsOf } from './fixed-width.ts';
import { TRADE } from './layouts.ts';

export interface TradeReport {
  readonly record: FixedRecord;
  /** The side of the member that it was sent to. A market's report has both. */
  readonly side: 'buyer' | 'seller' | 'both';
  readonly buyer: string;
  readonly seller: string;
  readonly cusip: string;
  readonly symbol?: string;
  readonly securityType?: string;
  readonly quantity: number;
  readonly priceMicros: number;
  /** 0 where it is absent. */
  readonly moneyCents: number;
  readonly tradeDate: string;
  /** A date, a number of settlement days, or nothing for regular way. */
  readonly due: string | number | undefined;
  /** Tag 577. */
  readonly netting: string;
}

export const WHEN_ISSUED = '9999-12-31';
/** The contra of an anonymous trade. */
export const ANONYMOUS = '8602';
export const SECURITY_TYPES = { '3': 'corporate-bond', '5': 'equity', '11': 'municipal-bond', '14': 'uit' } as const;
const NOT_CLEARED = '3';

function checked(record: FixedRecord, field: string, schema: z.ZodType<string>, value: string): string {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  throw badRecord(record, field, `${parsed.error.issues[0].message}, but found ${quoted(value)}`);
}

const dateIn = (record: FixedRecord, field: string, digits: string): string =>
  checked(record, field, v.date, digits.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3'));

/** A reversal is a new trade with the parties exchanged, so it is booked by its side like any other. */
function parties(side: string, own: string, contra: string): Pick<TradeReport, 'side' | 'buyer' | 'seller'> {
  return /^[13B]$/.test(side)
    ? { side: 'buyer', buyer: own, seller: contra }
    : { side: 'seller', buyer: contra, seller: own };
}

export function* reportsOfTradeFile(part: FilePart, leftOut: LeftOut): Generator<TradeReport> {
  for (const record of recordsOf(part, TRADE.length)) {
    const field = TRADE.read(record);
    field('currency');
    // A pended trade comes again once it has been accepted.
    if (field('result') !== 0 || field('netting') === NOT_CLEARED) {
      leftOut.add('notCleared', `record ${record.number}`);
      continue;
    }
    const [own, contra] = (['member', 'contra'] as const).map((name) => checked(record, name, v.member, field(name)));
    if (field('quantity') === 0) throw badRecord(record, 'quantity', 'expected a quantity above zero');
    yield {
      ...{ record, ...parties(field('side'), own, contra), cusip: field('isin').slice(2, 11), symbol: field('symbol') },
      ...{
        securityType: field('securityType'),
        quantity: field('quantity'),
        priceMicros: field('price'),
        netting: field('netting'),
      },
      moneyCents: field('netMoney') || field('principal'),
      tradeDate: dateIn(record, 'tradeDate', field('tradeDate')),
      due: dateIn(record, 'settlementDate', field('settlementDate')),
    };
  }
}

function reportOf(message: FixMessage, tags: ReadonlyMap<number, string>): TradeReport {
  const bad = (tag: number, reason: string) => badRecord(message, String(tag), reason);
  function required(tag: number, pattern: RegExp, expected: string): string {
    const value = tags.get(tag);
    if (value !== undefined && pattern.test(value)) return value;
    throw bad(tag, `expected ${expected}, but found ${quoted(value)}`);
  }
  const amount = (tag: number, decimals: number): number => {
    const text =
      tags.has(tag) || tag === 31
        ? required(tag, new RegExp(`^0*\\d{0,${15 - decimals}}(\\.\\d{0,${decimals}}0*)?$`), 'an amount')
        : '0';
    return new Decimal(`0${text}`).times(10 ** decimals).toNumber();
  };
  function party(role: number): string {
    const at = message.fields.findIndex(([tag, value]) => tag === 452 && Number(value) === role);
    const [, number] = message.fields.slice(0, Math.max(0, at)).findLast(([tag]) => tag === 448) ?? [];
    if (number === undefined) throw bad(452, `the message has no party in role ${role}`);
    return checked(message, '448', v.member, number);
  }
  const isOutput = Number(required(552, /^0*[12]$/, '1 or 2')) === 1;
  const side = required(54, isOutput ? /^[1-6B]$/ : /^[13B]$/, isOutput ? 'a side' : "the buyer's side first");
  if (tags.has(15)) required(15, /^USD$/, 'USD, as Novate settles only in US dollars');
  const security = required(
    48,
    tags.get(22) === '1' ? /^[0-9A-Z*@#]{9}$/ : /^[A-Z]{2}[0-9A-Z*@#]{9}\d$/,
    'a CUSIP with 22=1, or an ISIN',
  );
  const type = tags.has(63) ? required(63, /^[01267]$/, '0, 1, 2, 6 or 7') : '0';
  const days = {
    '1': 0,
    '2': 1,
    '6': type === '6' && !tags.has(64) ? Number(required(829, /^\d{1,3}$/, 'a number of days')) : 0,
  }[type];
  return {
    ...{ record: message, ...parties(side, party(4), party(18)), ...(!isOutput && { side: 'both' }) },
    ...{
      cusip: security.length === 9 ? security : security.slice(2, 11),
      symbol: tags.get(55),
      securityType: tags.get(460),
    },
    quantity: Number(required(32, /^0*[1-9]\d{0,10}(\.0*)?$/, 'a quantity above zero')),
    ...{ priceMicros: amount(31, 6), moneyCents: amount(118, 2) || amount(381, 2), netting: tags.get(577) ?? '0' },
    tradeDate: dateIn(message, '75', tags.get(75) ?? ''),
    due: tags.has(64) ? dateIn(message, '64', tags.get(64) ?? '') : type === '7' ? WHEN_ISSUED : days,
  };
}

/** Both what a market sends to NSCC, with two sides, and what NSCC sends to a member, with one. */
export function* reportsOfFixLog(part: FilePart, leftOut: LeftOut): Generator<TradeReport> {
  const seen = new Set<string>();
  for (const message of fixMessages(part)) {
    // The first time that a tag comes, it is the buyer's or the recipient's.
    const tags = new Map(message.fields.toReversed());
    const named = `record ${message.number}`;
    const key =
      [49, 56, 115, 50, 571, 54, 75].map((tag) => tags.get(tag)).join() + (tags.get(122) ?? tags.get(52))?.slice(0, 8);
    if (tags.get(35) !== 'AE') leftOut.add('session');
    else if (Number(tags.get(751) ?? 0) !== 0 || tags.get(577) === NOT_CLEARED || tags.get(487) === '1')
      leftOut.add('notCleared', named);
    else if (tags.has(571) && seen.has(key)) leftOut.add('resent', named);
    else {
      seen.add(key);
      yield reportOf(message, tags);
    }
  }
}
