// Random submissions, and every shape of file that can hold them.
import { gzipSync } from 'node:zlib';
import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { fieldsOf as fieldsOfType } from '../../src/files/fields.ts';
import { workbook } from './workbook.ts';

const SAMPLES = {
  ...{ id: 'x1', text: 'x', date: '2021-01-25', cusip: '36467W109', member: '0101' },
  ...{ integer: 1, decimal: '1.50', flag: true, list: [] },
};

/** A value for every field of a type, by its kind. Those that hold JSON are taken from `nested`. */
export const sampleOf = (type, nested = {}) =>
  Object.fromEntries(
    fieldsOfType(type).map(({ name, kind, choices }) => [name, choices?.[0] ?? SAMPLES[kind] ?? nested[name]]),
  );

const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const decimal = (places) =>
  fc
    .tuple(fc.oneof(fc.nat(999), fc.nat(99_999_999)), fc.stringMatching(new RegExp(`^(\\d{0,${places - 1}}[1-9])?$`)))
    .map(([whole, fraction]) => (fraction ? `${whole}.${fraction}` : `${whole + 1}`));

const id = fc.oneof(
  fc.stringMatching(/^[A-C]?[1-9]\d{0,11}$/),
  fc.uuid(),
  fc.stringMatching(/^[xé€][a-z ,;|#\\{}]{0,9}\d$/),
);
const date = fc.constantFrom('2021-01-05', '2021-02-02', '2021-01-25', '2020-12-31');
const cusip = fc.constantFrom('037833100', '36467W109', '001055102');
const member = fc.constantFrom('0101', '0022', 'ACME-1', 'A-VERY-LONG-NAME');
const quantity = fc.oneof(fc.integer({ min: 1, max: 2000 }), fc.integer({ min: 1, max: 2 ** 31 - 1 }));

const FIELDS = {
  Trade: {
    id: maybe(id),
    tradeId: id,
    tradeDate: date,
    cusip,
    buyer: member,
    seller: member,
    quantity,
    price: decimal(6),
    settlementDate: maybe(date),
    money: maybe(decimal(2)),
    special: maybe(fc.boolean()),
  },
  ClosingPrice: { id: maybe(id), cusip, date, price: decimal(6) },
  DepositoryMovement: {
    member,
    cusip,
    quantity: fc.integer({ min: -5000, max: 5000 }),
    qualified: fc.boolean(),
  },
  FundDeposit: { member, amount: decimal(2) },
};

const rowOf = (type) => fc.record({ type: fc.constant(type), ...FIELDS[type] });
const list = (row) => fc.array(row, { minLength: 1, maxLength: 12 });
const TYPES = Object.keys(FIELDS);

/** Of one type, or of several. */
export const submissions = fc.oneof(...TYPES.map((type) => list(rowOf(type))), list(fc.oneof(...TYPES.map(rowOf))));

export const styles = fc.record({
  delimiter: fc.constantFrom(',', '\t', ';', '|'),
  ending: fc.constantFrom('\n', '\r\n', '\r'),
  quoted: fc.boolean(),
  locale: fc.constantFrom('plain', 'en-US', 'de-DE'),
  timed: fc.boolean(),
  unpadded: fc.boolean(),
  missing: fc.constantFrom('', 'NULL', 'NA'),
  turn: fc.nat(20),
  comment: fc.constantFrom(undefined, 'ok', 'a "b", c;\nd'),
  title: fc.boolean(),
});

const isDate = (field) => /date$/i.test(field);
const isAmount = (field) => ['quantity', 'price', 'money', 'amount'].includes(field);

function spelled(field, value, { locale, timed, unpadded, missing }) {
  if (value === undefined) return missing;
  if (isDate(field)) {
    const [year, month, day] = value.split('-');
    const date = { plain: value, 'en-US': `${+month}/${+day}/${year}`, 'de-DE': `${day}.${month}.${year}` }[locale];
    return timed ? `${date} 09:31:07.25` : date;
  }
  if (isAmount(field) && locale !== 'plain') {
    const [whole, fraction] = String(value).split('.');
    const [mark, thousands] = locale === 'de-DE' ? ',.' : '.,';
    return (unpadded ? whole : whole.replace(/\B(?=(\d{3})+$)/g, thousands)) + (fraction ? mark + fraction : '');
  }
  return unpadded && !/id$/i.test(field) && !isAmount(field) ? String(value).replace(/^0+(?=\d+$)/, '') : String(value);
}

/** The columns in some order. A table of one type has no column for it. */
function fieldsOf(rows, { turn }) {
  const isMixed = rows.some(({ type }) => type !== rows[0].type);
  const fields = [...new Set(rows.flatMap(Object.keys))].filter((field) => isMixed || field !== 'type');
  return fields.map((_, index) => fields[(index + turn) % fields.length]);
}

/** What a file may leave in doubt. */
export const optionsOf = ({ locale }) => ({
  dateOrder: locale === 'de-DE' ? 'dmy' : 'mdy',
  decimalMark: locale === 'de-DE' ? 'comma' : 'point',
});

export function delimited(rows, style) {
  const { delimiter, ending, quoted, comment, title } = style;
  const fields = fieldsOf(rows, style);
  const table = [
    [...fields, ...(comment ? ['Comment'] : [])],
    ...rows.map((row) => [...fields.map((field) => spelled(field, row[field], style)), ...(comment ? [comment] : [])]),
  ];
  const text = stringify(table, { delimiter, quoted, record_delimiter: ending, quoted_match: /\n/ });
  return title ? `Daily file${ending}${ending}${text}` : text;
}

function objects(rows, style) {
  const textOf = (field, value) => (style.quoted && value !== undefined ? spelled(field, value, style) : value);
  const cellOf = (field, value) => (isAmount(field) && value && !style.quoted ? Number(value) : textOf(field, value));
  return rows.map((row) =>
    Object.fromEntries(
      Object.entries(row).map(([field, value]) => [field, cellOf(field, value) ?? (style.missing ? null : undefined)]),
    ),
  );
}

export const jsonLines = (rows, style) =>
  objects(rows, style)
    .map((row) => JSON.stringify(row) + style.ending)
    .join('');

function sheet(rows, style) {
  const fields = fieldsOf(rows, style);
  const serial = (date) => Date.parse(date) / 86_400_000 + (style.title ? 24_107 : 25_569) + (style.timed ? 0.4 : 0);
  const cellOf = (field, value) =>
    value === undefined ? value : isDate(field) ? { date: serial(value) } : isAmount(field) ? { digits: value } : value;
  const cells = rows.map((row) => fields.map((field) => cellOf(field, row[field])));
  return workbook({ rows: [fields, ...cells], date1904: style.title });
}

function parquet(rows, style) {
  const columnData = fieldsOf(rows, style).map((name) => {
    const values = rows.map((row) => row[name] ?? null);
    const as = (type, convert) => ({
      name,
      type,
      data: values.map((value) => (value === null ? null : convert(value))),
    });
    if (name === 'quantity') return as('INT64', BigInt);
    if (isDate(name)) return as('TIMESTAMP', (date) => new Date(`${date}T09:31:07Z`));
    return isAmount(name) ? as('DOUBLE', Number) : as('STRING', String);
  });
  return new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize: 5 }));
}

export const SHAPES = {
  'delimited text': delimited,
  'gzipped UTF-16': (rows, style) => gzipSync(Buffer.from(`\ufeff${delimited(rows, style)}`, 'utf16le')),
  'JSON Lines': jsonLines,
  'a JSON array': (rows, style) => JSON.stringify(objects(rows, style), null, style.turn % 3),
  'a workbook': sheet,
  Parquet: parquet,
};
