// Rows of one file that contradict each other, so that their order would decide.

import { formatMicros } from '../../events/amounts.ts';
import { nameAt, textAt } from '../../events/codec/columns.ts';
import { spelledOut } from '../../events/codec/ids.ts';
import { canonicalJson } from '../../events/codec/json.ts';
import { dateOfDay } from '../../events/dates.ts';
import type { Doubt } from '../files/doubt.ts';
import type { Spool } from '../files/spool.ts';
import { quoted } from '../files/unreadable.ts';
import type { Closes, FileContents, Placed, RowDoubt } from './file-contents.ts';
import { KEYS } from './file-contents.ts';

const ONE_OF_THEM = 'The later row wins: take out the one that is wrong';

export function* conflictingDocuments(contents: FileContents): Generator<RowDoubt> {
  const latest = new Map<string, Placed<Map<string, unknown>>>();
  for (const { value, row } of contents.documents) {
    const fields = new Map<string, unknown>(Object.entries(value));
    // A standing exemption has one level, but a daily one may have a quantity at each.
    const keys = (KEYS[value.type] ?? []).filter((name) => name !== 'level' || fields.get('quantity') !== undefined);
    const key = keys.flatMap((name) => fields.get(name) ?? []).join(', ');
    const earlier = latest.get(value.type + key);
    latest.set(value.type + key, { value: fields, row });
    if (!earlier || !contents.areTogether(earlier.row, row)) continue;
    const shown = (name: string): string[] => [earlier.value, fields].map((each) => quoted(each.get(name)));
    // An amendment says nothing of a field that it leaves out.
    const isSilent = (name: string): boolean =>
      name === 'id' ||
      (value.type.endsWith('Amendment') && (name === 'clear' || shown(name).includes(quoted(undefined))));
    const differing = [...new Set([...earlier.value.keys(), ...fields.keys()])].find(
      (name) => !isSilent(name) && canonicalJson([earlier.value.get(name)]) !== canonicalJson([fields.get(name)]),
    );
    if (differing === undefined) continue;
    const message = `two rows give the ${value.type} of ${key} a different ${differing}, ${shown(differing).join(' and ')}`;
    yield { code: 'conflicting-rows', rows: [earlier.row, row], message, remedy: ONE_OF_THEM };
  }
}

/** Puts a security's closes in the order of their dates, with one for each date: the last, as the books will keep it. */
export function* orderCloses(contents: FileContents, cusip: string, closes: Closes): Generator<RowDoubt> {
  const { days, pricesMicros, rows } = closes;
  let rising = 1;
  while (rising < days.length && days[rising] > days[rising - 1]) rising++;
  if (rising === days.length) return;
  const order = [...days.keys()].sort((a, b) => days[a] - days[b] || a - b);
  const kept: number[] = [];
  for (const index of order) {
    const earlier = days[kept.at(-1) ?? -1] === days[index] ? kept.pop() : undefined;
    kept.push(index);
    if (earlier === undefined || pricesMicros[earlier] === pricesMicros[index]) continue;
    if (!contents.areTogether(rows[earlier], rows[index])) continue;
    const prices = [earlier, index].map((each) => formatMicros(pricesMicros[each])).join(' and ');
    const message = `two rows give ${cusip} a different close on ${dateOfDay(days[index])}, ${prices}`;
    yield { code: 'conflicting-rows', rows: [rows[earlier], rows[index]], message, remedy: ONE_OF_THEM };
  }
  for (const column of [days, pricesMicros, rows]) {
    for (const [place, value] of kept.map((index) => column[index]).entries()) column[place] = value;
    column.length = kept.length;
  }
}

/** A row that cancels a trade is left out, but that leaves an earlier row of the same trade standing. */
export function* cancelledLater(spool: Spool): Generator<Doubt> {
  if (spool.cancelled.length === 0) return;
  const cancelled = new Map(spool.cancelled.map((each) => [`${each.tradeDate} ${each.tradeId}`, each]));
  const ids = new Set(spool.cancelled.map(({ tradeId }) => tradeId));
  for (const { event, first, placeOf } of spool.from(0)) {
    if (event.type !== 'TradeBatch') continue;
    const tradeIds = spelledOut(event.rows.columns.tradeId);
    for (let row = 0; row < event.rows.length; row++) {
      const tradeId = textAt(tradeIds, row);
      const later = ids.has(tradeId) && cancelled.get(`${nameAt(event.rows.columns.tradeDate, row)} ${tradeId}`);
      if (!later || later.index <= first + row) continue;
      const { file, line } = placeOf(row);
      yield {
        ...{ code: 'conflicting-rows', file, lines: file === later.file ? [line, later.line] : [line] },
        message: `the trade ${quoted(tradeId)} is recorded, though a later row says that it does not count`,
        remedy: 'Take out both rows, or undo the trade with a TradeReversal',
      };
    }
  }
}
