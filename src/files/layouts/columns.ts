// Which column is which field, and so which type a header means.

import type { Doubt } from '../doubt.ts';
import { FIELDS, fieldsOf, headersOf, squeezed } from '../fields.ts';
import { DATE_HEADERS } from '../tables/header.ts';
import type { Table, TableRow } from '../tables/table.ts';
import { BadValue, quoted } from '../unreadable.ts';
import { textOf } from '../values/cell.ts';
import type { Meaning } from './layout.ts';

/** With these columns a common type could be mistaken for a rare one, so the rare one has to be named. */
const NEVER_INFERRED =
  /^(ReorganizationElection|ExchangeClosure|CloseDay|Rulebook(Edition|Revision)|RecapsDay|PairOffSuspension|CeaseToAct|PositionAdjustment|StockDividend|StreetAccount)$|(Withdrawal|Retirement)$/;
/** A true price list never comes this far. */
const ONLY_WHEN_NAMED = ['IndexReceiptDesignation', 'OpenDay', 'ClosingPrice', 'SharesOutstanding'];
/** Any table of trades has these columns, so there must be no other. */
const ONLY_WHEN_ALONE = ['TradeReversal'];

const OF_HOLDINGS_AND_ACTIONS =
  /^(quantity|qty|shares|position|member|side|ratio|splitratio|splitfactor|(ex|exdividend|record|pay|payable|payment)date)$/;
const FIGURES =
  /close|price|prc|amount|volume|dividend|split|ratio|rate|return|fails|interest|^(ret|vol|bid|ask|value)$/;

/** The columns of a type's fields. A field's own name wins, so an ISIN beside a CUSIP is just an extra column. */
export function columnsOf(type: string, keys: readonly string[]): Map<string, number> {
  const own = fieldsOf(type).map(({ name }) => squeezed(name));
  return new Map(
    fieldsOf(type).flatMap(({ name }) => {
      const key = headersOf(name).find((key, place) => keys.includes(key) && (place === 0 || !own.includes(key)));
      return key === undefined ? [] : [[name, keys.indexOf(key)]];
    }),
  );
}

export const missingOf = (type: string, columns: ReadonlyMap<string, number>): string[] =>
  fieldsOf(type).flatMap(({ name, required }) => (required && !columns.has(name) ? name : []));

function fitOf(type: string, keys: readonly string[]) {
  const columns = columnsOf(type, keys);
  const missing = missingOf(type, columns);
  const isAlone = columns.size === keys.filter(Boolean).length;
  // An amendment has the very columns of what it amends, and one more.
  const isAmendment = fieldsOf(type).some(({ name }) => name === 'clear');
  // Other tables describe their securities or members too, but must not list them anew.
  const isAboutMore =
    (type === 'Security' || type === 'Member') &&
    (keys.some((key) =>
      (type === 'Security' ? OF_HOLDINGS_AND_ACTIONS : /^(amount|balance|quantity|qty|cusip)$/).test(key),
    ) ||
      (keys.some((key) => DATE_HEADERS.includes(key) || key === 'settlementdate') &&
        keys.some((key) => FIGURES.test(key))));
  // An opening has the columns of ordinary business, and a few of its own.
  const isPlausible =
    !(type.startsWith('Opening') && !columns.has('mark') && !columns.has('source')) &&
    !isAboutMore &&
    !NEVER_INFERRED.test(type) &&
    (!isAmendment || columns.has('clear')) &&
    (isAlone || !ONLY_WHEN_ALONE.includes(type)) &&
    (columns.size > 1 ? columns.size >= missing.length : isAlone && missing.length === 0);
  return isPlausible ? [{ type, explained: columns.size, missing }] : [];
}

/** The types that explain the most columns, and of those, that lack the fewest. */
export function likeliestTypes(keys: readonly string[]): { type: string; explained: number; missing: string[] }[] {
  const fits = [...FIELDS.keys()]
    .flatMap((type) => fitOf(type, keys))
    .sort((a, b) => b.explained - a.explained || a.missing.length - b.missing.length);
  return fits.filter((fit) => fit.explained === fits[0].explained && fit.missing.length === fits[0].missing.length);
}

/** Tables that are often tried as they were downloaded, by a column that gives them away. */
const LOOKS: readonly [RegExp, string][] = [
  [/^(side|buysell|bs|contra|counterparty)$/, 'Trade'],
  [/^(exdate|exdividenddate|dividends?|dividendamount|cashamount|paydate|paymentdate)$/, 'CashDividend'],
  [/^(ratio|splitratio|splitfactor|splitfrom|stocksplits?)$/, 'StockSplit'],
];

export const seemingType = (keys: readonly string[]): string | undefined =>
  LOOKS.find(([giveaway]) => keys.some((key) => giveaway.test(key)))?.[1];

export function inferType(keys: readonly string[]): string {
  const best = likeliestTypes(keys);
  const seems = seemingType(keys);
  const lacks = seems ? missingOf(seems, columnsOf(seems, keys)) : [];
  // With a side and a price, the rows are trades whatever else their columns would fit.
  const fits = best.length === 1 && best[0].missing.length === 0 && !ONLY_WHEN_NAMED.includes(best[0].type);
  if (lacks.length > 0 && (!fits || (seems === 'Trade' && keys.includes('price'))))
    throw new BadValue(
      `it seems to be a table of ${seems}, but lacks the columns ${lacks.join(', ')}; add them, or pass --as <type>${seems === 'Trade' ? ". If it is one firm's blotter, pass --member <number>, or use novate margin" : ''}`,
    );
  if (best.length === 1 && !ONLY_WHEN_NAMED.includes(best[0].type)) return best[0].type;
  const guesses = best
    .slice(0, 4)
    .map(({ type, missing }) => (missing.length === 0 ? type : `${type} without its ${missing.join(' and ')}`));
  const why = best.length === 0 ? 'too few of its columns are fields' : `it could be ${guesses.join(' or ')}`;
  throw new BadValue(`the header does not tell the type (${why}); name the columns as fields, or pass --as <type>`);
}

const withoutVowels = (key: string): string => key[0] + key.slice(1).replace(/[aeiou]|(.)(?=\1)/g, '');

/** Whether a header is a field's with a word added, cut short, abbreviated, or with one slip of the keys. */
function resembles(key: string, header: string): boolean {
  if (Math.min(key.length, header.length) < 4) return false;
  if (key.includes(header) || header.startsWith(key) || withoutVowels(key) === withoutVowels(header)) return true;
  const shortened = (text: string): string[] => [
    text,
    ...[...text].map((_, at) => text.slice(0, at) + text.slice(at + 1)),
  ];
  return header.length > 4 && shortened(key).some((each) => shortened(header).includes(each));
}

/** The one of these fields that an ignored column may have been meant for. */
const lookalikeOf = (key: string, fields: readonly string[]): string | undefined =>
  fields.find((field) => headersOf(field).some((header) => key === header || resembles(key, header)));

/** These would turn a row round, scale it, void it or move it to another day. A trade that names both parties has no need of its side. */
const TURNING =
  /^(side|buysell|direction|sign|inout|debitcredit|drcr|longshort|multiplier|scale|factor|pricefactor|units?|active|isactive|timezone|tz)$/;

const SCALE = /\b(in )?(thousands|millions|billions|'?000s)\b|\bin (cents|lots)\b/i;

/** Names the columns that were not read, and doubts those that may have been meant to be. */
export function ignoredColumns(
  { name: file, header, headerLine, above }: Table,
  used: readonly number[],
  { type, unfilled }: Meaning<TableRow>,
) {
  const ignored = header.filter((name, column) => name !== '' && !used.includes(column));
  const doubts = ignored.flatMap((name): Doubt | [] => {
    const key = squeezed(name);
    const field = lookalikeOf(key, unfilled?.() ?? []);
    const turns =
      TURNING.test(key) &&
      type !== 'Security' &&
      type !== 'Member' &&
      !(type === 'Trade' && /side|buysell|direction/.test(key));
    if (!field && !turns) return [];
    return {
      ...{ code: 'ignored-column', file, lines: headerLine > 0 ? [headerLine] : [] },
      message: `the column ${quoted(name)} was ignored, but ${field ? `looks like ${field}` : 'may change what a row means'}`,
      remedy: field ? 'Rename it to have it read' : 'Work it into the quantities and amounts, and take it out',
    };
  });
  for (const { line, cells } of header.some((name) => SCALE.test(name) || squeezed(name) === 'shrout') ? [] : above) {
    const [scale] = SCALE.exec(cells.map(textOf).join(' ')) ?? [];
    if (scale)
      doubts.push({
        ...{ code: 'ignored-title', file, lines: [line] },
        message: `the title says ${quoted(scale)}, but the figures were taken as they stand`,
        remedy: 'Write them out in full',
      });
  }
  return { notes: ignored.length > 0 ? [`ignored the columns ${ignored.map(quoted).join(', ')}`] : [], doubts };
}
