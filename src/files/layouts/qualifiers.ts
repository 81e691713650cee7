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
const CURRENCY = /currency|^ccy|ccy$|^(cur|curr|crncy|curcdd?)$/;
const RATE_OR_AMOUNT = /rate|fx|amount|value/;

const VOID =
  /^(cancell?ed|cancel|cxl|cxld|canc|bust|busted|broken|reversed|reversal|void|voided|deleted|rejected|refused|repeated|withdrawn|expired)$/;
const LIVE =
  /^(|active|live|ok|valid|normal|new|filled|fill|executed|done|complete|completed|booked|rebooked|confirmed|affirmed|allocated|matched|compared|accepted|cleared|settled|unsettled|pending|failed|failing|netted|warehouse|redeemed|announced|final|official)$/;
/** An open order has not traded, but an open item stands. A master lists those that have gone, too. */
const LIVE_BUT_FOR_TRADES = /^(open|uncompared|listed|delisted|inactive|halted|suspended|retired|defaulted)$/;
const DOLLARS = /^(|usd|us|usdollars?|dollars?|unitedstatesdollars?|840)$/;

export interface Qualifier {
  readonly column: number;
  /** Whether the row counts. It throws if the cell refuses the file. */
  counts(cell: Cell): boolean;
}

const wordOf = (cell: Cell): string => (marksMissing(textOf(cell)) ? '' : squeezed(textOf(cell)));

function checkDollars(text: string, field?: string): true {
  if (marksMissing(text) || (DOLLARS.test(squeezed(text)) && !/[€£¥]/.test(text))) return true;
  throw new BadValue(
    `the currency is ${quoted(text)}, but Novate settles only in US dollars; take those rows out`,
    field,
  );
}

export function qualifiersOf({ header, above }: TableHead, { type, used }: Meaning<TableRow>): Qualifier[] {
  for (const { cells } of above) {
    const stated = /\b[Cc]urrency\W+(?:in )?([A-Z]{3})\b/.exec(cells.map(textOf).join(' '))?.[1];
    if (stated) checkDollars(stated);
  }
  return header.flatMap((name, column): Qualifier | [] => {
    const key = squeezed(name);
    if (used().includes(column)) return [];
    if (CURRENCY.test(key) && !RATE_OR_AMOUNT.test(key))
      return { column, counts: (cell) => checkDollars(textOf(cell), name) };
    if (CANCEL_FLAG.test(key))
      return {
        column,
        counts: (cell) => wordOf(cell) === '' || !(VOID.test(wordOf(cell)) || readFlag(textOf(cell), name)),
      };
    if (!STATUS.test(key) && !(key === 'state' && type === 'Trade')) return [];
    function counts(cell: Cell): boolean {
      const word = wordOf(cell);
      if (VOID.test(word)) return false;
      if (LIVE.test(word) || (type !== 'Trade' && LIVE_BUT_FOR_TRADES.test(word))) return true;
      const remedy = 'Write it as filled or cancelled, or rename the column to have every row read';
      throw new BadValue(
        `the status ${quoted(textOf(cell))} is not known, so the row may or may not count. ${remedy}`,
        name,
      );
    }
    return { column, counts };
  });
}
