// Columns that fill no field, but change what a row means. A status says whether it counts, and a currency what its
// amounts are in.

import { squeezed } from '../fields.ts';
import { readFlag } from '../read-submission.ts';
import type { TableHead, TableRow } from '../tables/table.ts';
import { BadValue, quoted } from '../unreadable.ts';
import type { Cell } from '../values/cell.ts';
import { marksMissing, textOf } from '../values/cell.ts';
import type { Meaning } from './layout.ts';

const STATUS =
  /^(trade|order|ord|exec|execution|fill|record|transaction|deal|booking|row)?status$|^(trade|order)state$/;
const CANCEL_FLAG = /^(is)?(cancell?ed|cancel|cxl|busted|bust|reversed|voided|void|deleted)(flag|ind|indicator|yn)?$/;
const CANCEL_DATE = /^(cancel|cancell?ed|cancellation|cxl|bust|busted|void|voided)(date|dt|time|at|on)$/;
/** These mostly hold a side or a kind, so no word in them is unknown. */
const ACTION = /^(action|event|exectype|transtype)$/;
const CURRENCY = /currency|^ccy|ccy$|^(cur|curr|crncy|curcdd?)$/;
const RATE_OR_AMOUNT = /rate|fx|amount|value/;

const VOID =
  /^(cancell?ed|cancel|cxl|cxld|canc|bust|busted|broken|reversed|reversal|void|voided|deleted|rejected|refused|repeated|withdrawn|expired)$/;
const LIVE =
  /^(|active|live|ok|valid|normal|new|filled|fill|executed|done|complete|completed|booked|rebooked|confirmed|affirmed|allocated|matched|compared|accepted|cleared|settled|unsettled|pending|failed|failing|netted|warehouse|redeemed|announced|final|official)$/;
/** An open order has not traded, but an open item stands. A master lists those that have gone, too. */
const LIVE_BUT_FOR_TRADES = /^(open|uncompared|listed|delisted|inactive|halted|suspended|retired|defaulted|market)$/;
const DOLLARS = /^(|\$|usd|us|usdollars?|dollars?|unitedstatesdollars?|840)$/;

export interface Qualifier {
  readonly column: number;
  /** Whether the row counts. It throws if the cell refuses the file. */
  counts(cell: Cell): boolean;
  /** Whether the cell says that the row has taken effect already. */
  isDone?(cell: Cell): boolean;
}

/** Only a blank or a dash gives the empty word. A sign or another script is a word that is not known. */
function wordOf(cell: Cell, field?: string): string {
  if (typeof cell === 'object' && cell.text === undefined) throw new BadValue(cell.flaw, field);
  const text = textOf(cell);
  return marksMissing(text) || /^[-–—]*$/.test(text) ? '' : squeezed(text) || text;
}

function checkDollars(cell: Cell, field?: string): true {
  const text = textOf(cell);
  if (DOLLARS.test(wordOf(cell, field)) && !/[€£¥]/.test(text)) return true;
  throw new BadValue(
    `the currency is ${quoted(text)}, but Novate settles only in US dollars; take those rows out`,
    field,
  );
}

const OTHER_CODES = 'EUR|GBP|GBX|CAD|JPY|CHF|AUD|NZD|HKD|SGD|CNY|INR|KRW|SEK|NOK|DKK|MXN|BRL|ZAR';
const STATED_CURRENCY = [
  /\b[Cc]urrency\W+(?:in )?([A-Z]{3})\b/,
  new RegExp(`(?:\\b[Ii]n |\\()(${OTHER_CODES})\\b`),
  /\bin (euros?|pounds|sterling|pence|yen|(?:canadian|australian|hong kong) dollars|swiss francs)\b/i,
  /([€£¥])/,
];

/** A title or a footnote may state the currency of the whole table. */
export function checkRemark({ cells }: TableRow): void {
  const text = cells.map(textOf).join(' ');
  for (const pattern of STATED_CURRENCY) checkDollars(pattern.exec(text)?.[1]);
}

/** In Novate's own reports. */
const JOINED = /^(netted|warehouse|redeemed)$/;
const ENDED = /^(closed|settled|cancelled|dk)$/;

/** `hasOpened`: the log starts from opening positions, which hold the trades that had settled by then. */
export function qualifiersOf(
  { header, above }: TableHead,
  { type, used }: Meaning<TableRow>,
  hasOpened: boolean,
): Qualifier[] {
  above.forEach(checkRemark);
  return header.flatMap((name, column): Qualifier | Qualifier[] => {
    const key = squeezed(name);
    if (key === 'status' && type === 'OpeningItem') return { column, counts: (cell) => !ENDED.test(wordOf(cell)) };
    if (used().includes(column)) return [];
    if (CURRENCY.test(key) && !RATE_OR_AMOUNT.test(key)) return { column, counts: (cell) => checkDollars(cell, name) };
    if (CANCEL_FLAG.test(key))
      return {
        column,
        counts: (cell) => wordOf(cell) === '' || !(VOID.test(wordOf(cell)) || readFlag(textOf(cell), name)),
      };
    if (CANCEL_DATE.test(key)) return { column, counts: (cell) => wordOf(cell, name) === '' };
    if (ACTION.test(key) && type === 'Trade') return { column, counts: (cell) => !VOID.test(wordOf(cell, name)) };
    if (!STATUS.test(key) && !(key === 'state' && type === 'Trade')) return [];
    function counts(cell: Cell): boolean {
      const word = wordOf(cell, name);
      if (VOID.test(word)) return false;
      if (LIVE.test(word) || (type !== 'Trade' && LIVE_BUT_FOR_TRADES.test(word))) return true;
      const remedy = 'Write it as filled or cancelled, or rename the column to have every row read';
      throw new BadValue(
        `the status ${quoted(textOf(cell))} is not known, so the row may or may not count. ${remedy}`,
        name,
      );
    }
    const isDone = (cell: Cell): boolean => hasOpened && type === 'Trade' && JOINED.test(wordOf(cell));
    return { column, counts: (cell) => counts(cell) && !isDone(cell), isDone };
  });
}
