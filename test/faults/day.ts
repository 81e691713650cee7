import { copyFileSync } from 'node:fs';
import { openDatabase } from '../../src/log/stores/sqlite/binding.ts';
import { inventedCusip } from '../../src/simulation/listings.ts';
import { Random } from '../../src/simulation/random.ts';
import { command } from '../support/command.ts';

export const DATE = '2021-01-28';

const members = Array.from({ length: 100 }, (_, index) => String(1000 + index));
const cusips = Array.from({ length: 100 }, (_, index) => inventedCusip(index));

/** Unless others are given, long random ids make the trades fill many appends. */
export function tradesCsv(count, seed, idOf) {
  const random = new Random(seed);
  const id = (row) =>
    `${seed}${random
      .integer(0, 2 ** 40)
      .toString(36)
      .repeat(5)}${row}x`;
  const row = (_, index) => [
    (idOf ?? id)(index),
    '2021-01-26',
    random.pick(cusips),
    random.pick(members.slice(0, 50)),
    random.pick(members.slice(50)),
    random.integer(1, 999),
    '10.25',
  ];
  return ['tradeId,tradeDate,cusip,buyer,seller,quantity,price', ...Array.from({ length: count }, row)].join('\n');
}

export async function referenceLog({ path, file }) {
  const log = path();
  const rows = [
    ...members.map((member) => ({ type: 'Member', member, name: member })),
    ...cusips.map((cusip) => ({ type: 'Security', cusip })),
  ];
  await command(['submit', file('reference.json', JSON.stringify(rows)), '--log', log]);
  return log;
}

/** Open items, all due to CNS at the next close, whose ids make that close span several appends. */
export function obligationsJson(count) {
  const terms = {
    type: 'Obligation',
    deliverer: '1000',
    receiver: '1001',
    cusip: cusips[0],
    money: '10',
    settlementDate: DATE,
  };
  const sides = (index) =>
    ['1000', '1001'].map((submitter) => ({
      ...terms,
      id: `${submitter}-${index}`.padEnd(64, '€'),
      submitter,
      quantity: index + 1,
    }));
  return JSON.stringify(Array.from({ length: count }, (_, index) => sides(index)).flat());
}

export function copyOf(log, { path }) {
  const copy = path();
  copyFileSync(log, copy);
  return copy;
}

/** The last record written, straight from the file. Equal hashes mean equal logs. */
export function lastRecord(log) {
  const db = openDatabase(log);
  try {
    return db
      .prepare(
        'SELECT position, hex(hash) AS hash, ends_commit AS endsCommit FROM events ORDER BY position DESC LIMIT 1',
      )
      .get();
  } finally {
    db.close();
  }
}
