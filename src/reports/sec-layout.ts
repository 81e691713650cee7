import { compareText } from '../../events/dates.ts';
import { printable } from './cells.ts';
import type { ReportCell, ReportRow } from './report.ts';

/** The SEC's files come from a mainframe, where letters sort before digits. */
const mainframeOrder = (row: ReportRow): string => String(row.cusip).replace(/\d/g, (digit) => `~${digit}`);

/** The layout has no quoting, so a line break or a pipe in a symbol would shift its fields. */
const oneField = (cell: ReportCell, banned: RegExp): string => printable(String(cell ?? '').replace(banned, ' '));

/** The `fails` report in the SEC's own layout. Any price but the last trading day's close is unknown to it: a dot. */
export function* secLayout(fails: Iterable<ReportRow>): Generator<string> {
  const rows = Array.from(fails, (row) => ({ row, key: mainframeOrder(row) })).sort((a, b) =>
    compareText(a.key, b.key),
  );
  let shares = 0n;
  yield 'SETTLEMENT DATE|CUSIP|SYMBOL|QUANTITY (FAILS)|DESCRIPTION|PRICE';
  for (const { row } of rows) {
    const date = oneField(row.settlementDate, /\s/g).replaceAll('-', '');
    const price = row.markSource === 'close' && !row.stale ? row.close : '.';
    shares += BigInt(Number(row.quantity));
    yield [
      date,
      row.cusip,
      oneField(row.symbol, /[|\p{Cc}]/gu),
      row.quantity,
      oneField(row.description, /\p{Cc}/gu),
      price,
    ].join('|');
  }
  yield `Trailer record count ${rows.length}`;
  yield `Trailer total quantity of shares ${shares}`;
}
