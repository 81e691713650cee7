// Parquet as two other programs write it, in each encoding, against the same rows as CSV.
import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { beforeAll, expect, test } from '@jest/globals';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { Random } from '../../src/simulation/random.ts';
import { scratch } from '../support/places.ts';
import { read, submissionsIn } from './read.ts';

const { path, file } = scratch();
const random = new Random('parquet');
const rows = Array.from({ length: 5000 }, (_, row) => ({
  tradeId: random.chance(0.01) ? `é ${row}` : `T${row}`,
  id: random.chance(0.5) ? `S${row % 700}` : null,
  tradeDate: random.pick(['2021-01-25', '2021-01-26']),
  settlementDate: random.chance(0.1) ? '2021-01-29' : null,
  cusip: random.pick(['90000A108', '90000B106']),
  buyer: String(random.integer(1000, 1400)),
  seller: '0101',
  quantity: random.chance(0.01) ? 2 ** 52 + row : random.integer(1, 9),
  price: (random.integer(1, 1e7) / 1e4).toFixed(4),
  money: row > 3000 && random.chance(0.3) ? (random.integer(1, 1e9) / 100).toFixed(2) : null,
}));
const text = [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells.join()}\n`).join('');
let expected;

beforeAll(async () => {
  expected = await submissionsIn(text);
  expect(expected).toHaveLength(rows.length);
});

test.each([
  'COMPRESSION snappy',
  'COMPRESSION zstd, ROW_GROUP_SIZE 2048',
  'COMPRESSION uncompressed, DICTIONARY_SIZE_LIMIT 0',
  'COMPRESSION gzip, DICTIONARY_SIZE_LIMIT 100000',
  'PARQUET_VERSION v2, DICTIONARY_SIZE_LIMIT 3',
])('from DuckDB with %s', async (options) => {
  const types = `{tradeDate: 'DATE', settlementDate: 'DATE', buyer: 'INTEGER', seller: 'VARCHAR', cusip: 'VARCHAR',
    quantity: 'BIGINT', price: 'DECIMAL(12,6)', money: 'DECIMAL(30,2)'}`;
  const [instance, out] = [await DuckDBInstance.create(':memory:'), path('trades.parquet')];
  const duck = await instance.connect();
  await duck.run(`COPY (FROM read_csv('${file('trades.csv', text)}', types = ${types})) TO '${out}' (${options})`);
  duck.closeSync();
  instance.closeSync();
  expect(await submissionsIn(readFileSync(out))).toEqual(expected);
});

const written = (options, encoding) =>
  Buffer.from(
    parquetWriteBuffer({
      columnData: Object.keys(rows[0]).map((name) => ({
        name,
        encoding,
        type: name === 'quantity' ? 'INT64' : 'STRING',
        data: rows.map((row) => (name === 'quantity' ? BigInt(row[name]) : row[name])),
      })),
      ...options,
    }),
  );

test.each([undefined, 'PLAIN', 'RLE_DICTIONARY'])(
  'in small pages that end at other rows in each column: %s',
  async (encoding) => {
    expect(await submissionsIn(written({ pageSize: 1500, rowGroupSize: 1800 }, encoding))).toEqual(expected);
  },
);

test('damaged pages give rows or a clear refusal', async () => {
  const whole = written({ codec: 'UNCOMPRESSED', pageSize: 1500 });
  for (let damage = 0; damage < 30; damage++) {
    const bytes = Buffer.from(whole);
    for (let byte = 0; byte < 20; byte++) bytes[random.integer(4, bytes.length - 2000)] = random.integer(0, 255);
    const found = await read(bytes).then(
      ({ lines }) => lines().length,
      (error) => error.name,
    );
    expect([rows.length, 'UnreadableError']).toContain(found);
  }
});
