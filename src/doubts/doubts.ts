// The one step between reading a file and recording it. The reader knows what a cell means; the log knows whether that is likely.

import { laterOf } from '../../events/dates.ts';
import type { Books } from '../../projections/books.ts';
import type { Doubt } from '../files/doubt.ts';
import type { Implied } from '../files/implied.ts';
import type { Spool } from '../files/spool.ts';
import type { Log } from '../log/log.ts';
import { ShareHistory } from '../regulation-sho/share-history.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import { groupBy } from '../rules/group-by.ts';
import { withRulebook } from '../rules/rulebook/editions.ts';
import { cancelledLater, conflictingDocuments, orderCloses } from './conflicts.ts';
import type { FileContents, RowDoubt } from './file-contents.ts';
import { overlapping, unbalanced } from './openings.ts';
import { closesWithoutTrading, farFromLast, farFromTrades } from './prices.ts';
import { repeatedSplits, unlikelyCounts } from './shares.ts';

const MOST_LINES = 5;
const MOST_OF_A_KIND = 20;

async function ofRows(log: Log, books: Books, contents: FileContents): Promise<RowDoubt[]> {
  const { closes, documents } = contents;
  const bySecurity = groupBy(documents, ({ value }) => ('cusip' in value && value.cusip) || '');
  const found = [...conflictingDocuments(contents)];
  for (const [cusip, own] of closes) {
    for (const doubt of orderCloses(contents, cusip, own)) found.push(doubt);
    found.push(...farFromLast(books, cusip, own, bySecurity.get(cusip) ?? []));
  }
  if (closes.size > 0) found.push(...closesWithoutTrading(contents, calendarOf(withRulebook(books))));
  const dates = documents.flatMap(({ value }) => (value.type === 'SharesOutstanding' ? value.date : []));
  const history = dates.length > 0 && (await ShareHistory.of(log));
  const today = books.day.latest?.date ?? dates.reduce(laterOf, '');
  for (const [cusip, own] of bySecurity) {
    found.push(...repeatedSplits(books, cusip, own, contents));
    if (history) found.push(...unlikelyCounts(books, history, cusip, own, today));
  }
  return [...found, ...farFromTrades(books, contents)];
}

/** What is unlikely in a file that has been read. Past the first few of a kind, the rest are counted. */
export async function doubtsOf(
  log: Log,
  books: Books,
  spool: Spool,
  contents: FileContents,
  { firm }: Implied,
): Promise<Doubt[]> {
  const placed = ({ rows, ...doubt }: RowDoubt): Doubt => {
    const places = rows.slice(0, MOST_LINES).map((row) => spool.originOf(row));
    const { file } = places[places.length - 1];
    const others = places.filter((place) => place.file !== file);
    const message =
      others.length > 0 ? `${doubt.message} (see also ${others[0].file}, line ${others[0].line})` : doubt.message;
    return { ...doubt, file, lines: places.flatMap((place) => (place.file === file ? place.line : [])), message };
  };
  const kinds = [
    ...groupBy(
      [
        ...(await ofRows(log, books, contents)),
        ...(firm ? await overlapping(log, books, spool, contents) : unbalanced(books, contents)),
      ],
      ({ code }) => code,
    ).values(),
  ];
  const cancelled = [...cancelledLater(spool)];
  return [...kinds.map((all) => firstOf(all, placed)), firstOf(cancelled, (each) => each)].flat();
}

function firstOf<Found>(all: readonly Found[], placed: (found: Found) => Doubt): Doubt[] {
  const first = all.slice(0, MOST_OF_A_KIND).map(placed);
  const last = first.pop();
  const more = all.length > MOST_OF_A_KIND ? `; and so for ${all.length - MOST_OF_A_KIND} more` : '';
  return last ? [...first, { ...last, message: last.message + more }] : [];
}
