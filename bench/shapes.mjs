// The same trades as different systems write them, and how DuckDB is told to read each.
import { randomUUID } from 'node:crypto';

const FIELDS = ['tradeId', 'tradeDate', 'cusip', 'buyer', 'seller', 'quantity', 'price'];
const COLUMNS = `{tradeId: 'VARCHAR', tradeDate: 'DATE', cusip: 'VARCHAR', buyer: 'VARCHAR', seller: 'VARCHAR',
  quantity: 'INTEGER', price: 'DECIMAL(12,6)'}`;

const csv =
  (...options) =>
  (path) =>
    `read_csv('${path}', ${['header = true', 'auto_detect = false', `columns = ${COLUMNS}`, ...options].join(', ')})`;

const plain = { header: FIELDS.join(), line: (cells) => cells.join(), source: csv() };
const quoted = (cells) => `"${cells.join('","')}"`;
const american = (date) => `${Number(date.slice(5, 7))}/${Number(date.slice(8))}/${date.slice(0, 4)}`;

export const SHAPES = {
  plain,
  'odd-row': {
    ...plain,
    line: (cells, row) => (row === 0 ? `\n${quoted(cells.with(0, ` ${cells[0]}`))}` : cells.join()),
    source: csv(`quote = '"'`),
  },
  quoted: { header: quoted(FIELDS), line: quoted, source: csv(`quote = '"'`) },
  'us-dates': {
    ...plain,
    line: ([id, date, cusip, buyer, seller, ...rest]) =>
      [id, american(date), cusip, Number(buyer), Number(seller), ...rest].join(),
    source: csv("dateformat = '%m/%d/%Y'"),
  },
  semicolons: {
    header: FIELDS.join(';'),
    line: (cells) => cells.join(';').replace('.', ','),
    source: csv("delim = ';'", "decimal_separator = ','"),
  },
  uuids: { ...plain, line: (cells) => cells.with(0, randomUUID()).join() },
  'json-lines': {
    line: ([tradeId, tradeDate, cusip, buyer, seller, quantity, price]) =>
      JSON.stringify({ type: 'Trade', tradeId, tradeDate, cusip, buyer, seller, quantity, price }),
    source: (path) => `read_json('${path}', format = 'newline_delimited', columns = ${COLUMNS})`,
  },
  gzip: { ...plain, packed: 'gzip', source: csv("compression = 'gzip'") },
  parquet: { ...plain, packed: 'parquet', source: (path) => `read_parquet('${path}')` },
};
