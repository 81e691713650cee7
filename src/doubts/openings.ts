// Opening positions that will stop the first day, and a firm's fills that may have been handed in before.

import type { Origin } from '../../events/published.ts';
import type { Books } from '../../projections/books.ts';
import type { Spool } from '../files/spool.ts';
import { quoted } from '../files/unreadable.ts';
import type { Log } from '../log/log.ts';
import { imbalances } from '../rules/day/opening-books.ts';
import type { FileContents, RowDoubt } from './file-contents.ts';

const MADE_UP_ID = /^[0-9a-f]{10}-\d+$/;

export function unbalanced(books: Books, { openings }: FileContents): RowDoubt[] {
  if (openings.size === 0 || books.memberships.street || books.day.firstDate) return [];
  const before = new Map(imbalances(books).map(({ cusip, quantity }) => [cusip, quantity]));
  return [...openings].flatMap(([cusip, { value, row }]): RowDoubt | [] => {
    const net = value + (before.get(cusip) ?? 0);
    if (net === 0) return [];
    return {
      ...{ code: 'unbalanced-opening', rows: [row] },
      message: `the opening positions in ${cusip} add up to ${net}, so no day can open`,
      remedy: "Submit the other members' positions. One firm's own need a new log and --member",
    };
  });
}

/** A blotter without ids cannot be told from another export of the same fills. */
export async function overlapping(
  log: Log,
  { position }: Books,
  spool: Spool,
  { tradeDates }: FileContents,
): Promise<RowDoubt[]> {
  const [first] = tradeDates.values();
  const [spooled] = first === undefined || position === 0 ? [] : spool.from(first);
  const event = spooled?.event;
  if (event?.type !== 'TradeBatch' || !MADE_UP_ID.test(event.rows.row(0).tradeId)) return [];
  const own = new Set(await Promise.all(spool.files.map(({ file }) => file.hash())));
  const recorded = new Map<string, Origin['file']>();
  for (const date of tradeDates.keys()) {
    const last = (await log.ask(position, (catalog) => catalog.tradeBatches(date, position))).at(-1);
    const earlier = last && (await log.eventAt(last.position));
    const isSame =
      earlier?.event.type === 'TradeBatch' &&
      earlier.event.rows.row(0).tradeId.slice(0, 10) === event.rows.row(0).tradeId.slice(0, 10);
    if (earlier && !isSame && !own.has(earlier.origin?.file?.hash ?? '')) recorded.set(date, earlier.origin?.file);
  }
  const [[date, file] = []] = recorded;
  if (date === undefined) return [];
  return [
    {
      ...{ code: 'overlapping-blotter', rows: [tradeDates.get(date) ?? first] },
      message: `the log has fills of ${date} already${file ? `, from ${quoted(file.name)}` : ''}, and any that this file gives again count twice`,
      remedy: 'Hand in each fill once, or give the files a column of trade ids',
    },
  ];
}
