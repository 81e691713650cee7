// The manual's table of mistakes, each through `novate submit`, on a log that has made them all.
import { cpSync, readFileSync } from 'node:fs';
import { beforeAll, expect, test } from '@jest/globals';
import { command } from '../support/command.ts';
import { close, DAY, NIGHT, openDay } from '../support/house.ts';
import { scratch } from '../support/places.ts';

const { path, file } = scratch();
const cusip = '990000101';
const lines = [...readFileSync('docs/operations.md', 'utf8').matchAll(/^\| (.+) \| `(\{.*\})` \|$/gm)];
const MISTAKEN = [
  ...['0101', '0102'].map((member) => ({ type: 'Member', member, name: member })),
  { type: 'Security', cusip, sector: 'wrong' },
  close('2021-03-01', '10', cusip),
  close('2021-03-02', '102.5', cusip),
  {
    type: 'Trade',
    tradeId: 'T1',
    tradeDate: '2021-03-01',
    cusip,
    buyer: '0101',
    seller: '0102',
    quantity: 100,
    price: '10',
  },
  { type: 'CashDividend', cusip, recordDate: '2021-03-03', payableDate: '2021-03-05', rate: '5.00' },
  { type: 'RecapsDay', date: '2021-03-08' },
  openDay('2021-03-03'),
  { type: 'BuyInNotice', id: 'N1', member: '0101', cusip, quantity: 10 },
  NIGHT,
  DAY,
  { type: 'CloseDay' },
];
const mistaken = path();

beforeAll(async () => {
  expect(lines.length).toBeGreaterThan(10);
  const submissions = file('mistakes.jsonl', MISTAKEN.map((each) => JSON.stringify(each)).join('\n'));
  expect((await command(['submit', submissions, '--log', mistaken])).status).toBe(0);
});

test.each(lines.map(([, mistake, line]) => [mistake, line]))('%s', async (_mistake, line) => {
  const log = path();
  cpSync(mistaken, log);
  const steps = [
    line,
    ...[openDay('2021-03-04'), NIGHT, DAY, { type: 'CloseDay' }].map((step) => JSON.stringify(step)),
  ];
  expect(await command(['submit', file('mend.jsonl', steps.join('\n')), '--log', log])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('5 accepted'),
  });
});
