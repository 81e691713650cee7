// An invented market day of real size.
import { closeSync, fsyncSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { inventedCusip } from '../dist/src/simulation/listings.js';
import { Random } from '../dist/src/simulation/random.js';
import { SHAPES } from './shapes.mjs';

export const TRADE_DATE = '2021-01-26';
export const SETTLEMENT_DATE = '2021-01-28';

export const members = Array.from({ length: 150 }, (_, index) => String(101 + index).padStart(4, '0'));
export const cusips = Array.from({ length: 12_000 }, (_, index) => inventedCusip(index));

/** Picks the n-th item in proportion to 1 / n^power. */
function skewed(count, power, random) {
  const weights = Array.from({ length: count }, (_, index) => (index + 1) ** -power);
  const total = weights.reduce((sum, weight) => sum + weight);
  const table = weights.flatMap((weight, index) =>
    new Array(Math.max(1, Math.round((weight / total) * 2 ** 21))).fill(index),
  );
  return () => random.pick(table);
}

export function priceCents() {
  const random = new Random('prices');
  return cusips.map(() => Math.round(random.magnitude(200, 40_000)));
}

const dollars = (cents) => `${Math.floor(cents / 100)}.${String(cents % 100).padStart(2, '0')}`;

function writeLines(path, header, count, lineOf) {
  const file = openSync(path, 'w');
  let text = header ? `${header}\n` : '';
  for (let row = 0; row < count; row++) {
    text += lineOf(row);
    if (text.length < 1 << 20) continue;
    writeSync(file, text);
    text = '';
  }
  writeSync(file, text);
  fsyncSync(file); // or writing it out would go on during the timings
  closeSync(file);
}

export function writeReference(path) {
  const prices = priceCents();
  writeFileSync(
    path('members.csv'),
    ['member,name', ...members.map((member) => `${member},Member ${member}`)].join('\n'),
  );
  writeFileSync(
    path('securities.csv'),
    ['cusip,symbol', ...cusips.map((cusip, index) => `${cusip},S${index}`)].join('\n'),
  );
  writeLines(
    path('closes.csv'),
    'cusip,date,price',
    cusips.length,
    (index) => `${cusips[index]},2021-01-27,${dollars(prices[index])}\n`,
  );
}

/** Sixteen venues each number their own trades, and the file interleaves them, so ids come in no overall order. */
export function writeTrades(path, count, shape = SHAPES.plain) {
  const random = new Random('trades');
  const prices = priceCents();
  const [security, member] = [skewed(cusips.length, 0.6, random), skewed(members.length, 0.6, random)];
  const serials = new Array(16).fill(0);
  const net = new Float64Array(cusips.length * members.length);
  writeLines(path, shape.header, count, (row) => {
    const [index, buyer, venue] = [security(), member(), random.integer(0, 15)];
    let seller = buyer;
    while (seller === buyer) seller = member();
    const quantity = random.chance(0.5) ? 100 * Math.floor(random.magnitude(1, 20)) : random.integer(1, 99);
    const price = dollars(Math.round(prices[index] * random.between(0.99, 1.01)));
    net[index * members.length + buyer] += quantity;
    net[index * members.length + seller] -= quantity;
    const id = String.fromCharCode(65 + venue) + String(++serials[venue]).padStart(8, '0');
    return `${shape.line([id, TRADE_DATE, cusips[index], members[buyer], members[seller], quantity, price], row)}\n`;
  });
  return net;
}

/** Half of the shorts have all their shares and a fifth have some, so nearly every security's longs compete. */
export function writeInventory(path, net) {
  const random = new Random('inventory');
  writeLines(path, 'member,cusip,quantity', net.length, (at) => {
    const luck = random.between(0, 1);
    if (net[at] >= 0 || luck > 0.7) return '';
    const quantity = luck < 0.5 ? -net[at] : random.integer(1, -net[at]);
    return `${members[at % members.length]},${cusips[Math.floor(at / members.length)]},${quantity}\n`;
  });
}
