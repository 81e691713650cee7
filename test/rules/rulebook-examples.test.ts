// Each example is handed to `novate submit`, and its expected values are worked from the section named.
import { describe, expect, test } from '@jest/globals';
import { Novate } from '../../src/index.ts';
import { caseLines, houseOf } from '../support/cases.ts';
import { command } from '../support/command.ts';
import { House, XYZ } from '../support/house.ts';
import { scratch } from '../support/places.ts';
import { lines, openItems } from './scenes.ts';

const { path } = scratch();

async function submitted(name) {
  const log = path();
  const { status, stdout } = await command(['submit', `test/cases/${name}.jsonl`, '--log', log]);
  expect([status, stdout]).toEqual([0, expect.stringContaining(' 0 refused')]);
  return new House(await Novate.open(log));
}

const inventory = async (house) => lines(await house.rows('inventory'), 'member', 'quantity');
const items = (house) => openItems(house, 'deliverer', 'receiver', 'quantity', 'money');
const dividends = async (house, date) =>
  lines(
    (await house.rows('cash-reconciliation', { date })).filter((row) => row.dividends !== '0.00'),
    'member',
    'dividends',
  );

const EXAMPLES = {
  // 100 x (12 - 10) = 200, on the member that was told, although it has bought its short back from 0303.
  'VII.J.1: liability ends only by delivery': [
    'liability',
    async (house) => {
      expect(await house.money()).toEqual({ '0101': '-200.00', '0202': '200.00' });
      expect(await house.positions()).toEqual({ '0202 A': 100, '0303 A': -100 });
    },
  ],
  // 0404's long is a day older, but group (c) goes before group (e). 0303's short is the oldest.
  'VII.J.1: a retransmittal ranks from its filing': [
    'retransmittal',
    async (house) => {
      expect(await inventory(house)).toEqual(['0101 100']);
      const [{ data }] = await house.events({ types: ['BuyInLiabilityAssigned'] });
      expect(data.rows).toEqual([{ member: '0303', quantity: 100 }]);
    },
  ],
  "VII.J.1: a notice is taken before an offer's expiration": [
    'offer',
    async (house) => {
      expect(lines(await house.rows('buy-ins', { date: '2023-03-06' }), 'notice', 'status')).toEqual(['B1 open']);
    },
  ],
  // 100 of face at 100 is worth 100.00.
  'VII.J.2: a municipal notice exits as the next day opens': [
    'municipal-notice',
    async (house) => {
      await house.novate.settle('2023-03-07');
      expect(await items(house)).toEqual(['0202 0101 100 100.00']);
      expect([await house.positions(), await house.money()]).toEqual([{}, {}]);
      expect(lines(await house.rows('buy-ins'), 'status', 'exited')).toEqual(['exited 100']);
    },
  ],
  'Addendum G: a move to E takes what A holds': [
    'long-free',
    async (house) => {
      expect(await house.positions()).toEqual({ '0101 E': 60, '0202 A': -60 });
    },
  ],
  'VII.G.2: a late trade earns its dividend': [
    'late-dividend',
    async (house) => {
      expect(await dividends(house, '2023-03-10')).toEqual(['0101 -50.00', '0202 50.00']);
    },
  ],
  // The bonds were delivered on 03-07, and 03-08 is the day before the payable date.
  'VII.G.3: interest follows the day before it is payable': [
    'interest',
    async (house) => {
      expect(await dividends(house, '2023-03-09')).toEqual([]);
    },
  ],
  // Both trades are 200 new shares at 15, which is their contract money.
  'Rule 11, section 8: a trade made before a split is converted': [
    'late-split',
    async (house) => {
      expect(await house.positions()).toEqual({ '0101 A': 200, '0202 A': -200, '0303 A': 200, '0404 A': -200 });
      expect(await house.money()).toEqual({});
    },
  ],
  'II.B(ii): next-day trades outside CNS settle trade for trade': [
    'trade-for-trade',
    async (house) => {
      expect(await items(house)).toEqual(['0202 0101 100 1100.00', '0303 0202 100 1200.00']);
      expect(await house.money()).toEqual({});
    },
  ],
  'II.B(ii): so does one made ex-dividend and due by the record date': [
    'ex-dividend',
    async (house) => {
      expect(await items(house)).toEqual(['0202 0101 100 950.00']);
      expect(await dividends(house, '2023-03-08')).toEqual([]);
    },
  ],
  'VII.D.2(c): a dated exemption sets the standing ones aside': [
    'dated-exemption',
    async (house) => {
      expect(await inventory(house)).toEqual(['0101 100']);
    },
  ],
  // 100 - 30 - 50.
  'VII.D.2(c): Levels 1 and 2 share one short': [
    'two-levels',
    async (house) => {
      expect(await inventory(house)).toEqual(['0101 20', '0202 80']);
    },
  ],
  'XVIII: ACATS shares reach the receiver, not the longs in A': [
    'acats',
    async (house) => {
      const night = (await house.rows('activity')).filter(({ cycle }) => cycle === 'night');
      expect(lines(night, 'member', 'subAccount', 'activity', 'quantity')).toEqual([
        '0202 S delivery 100',
        '0101 R allocation 100',
      ]);
      const { answer } = await house.novate.explainAllocation({ date: '2023-03-06', cusip: XYZ, member: '0101' });
      expect(answer).toContain('received 100 of its 100 shares under ACATS');
    },
  ],
  'Rule 50: an ACATS item carries its value': [
    'acats-item',
    async (house) => {
      expect(await items(house)).toEqual(['0202 0101 100 1000.00']);
      expect(await house.money()).toEqual({ '0101': '-1000.00', '0202': '1000.00' });
    },
  ],
};

test.each(Object.entries(EXAMPLES))('%s', async (_, [name, check]) => {
  const house = await submitted(name);
  await check(house);
  await house.novate.close();
});

describe('a when-issued trade', () => {
  const given = caseLines('when-issued').filter(({ type }) => !type.startsWith('BuyIn'));
  const listing = given.find(({ type }) => type === 'Security');

  test('stays pending and in margin, and joins when the next day opens after the flag is lifted', async () => {
    const house = await houseOf(given);
    expect([await house.rows('fails'), await house.rows('projection'), await house.money()]).toEqual([[], [], {}]);
    // 10% of 100,000 shares at 25, and no fails charge.
    expect(lines(await house.rows('clearing-fund', { member: '0001' }), 'haircuts', 'fails')).toEqual([
      '250000.00 0.00',
    ]);
    await house.given({ ...listing, whenIssued: false });
    expect(await house.rows('fails')).toEqual([]);
    await house.novate.settle('2021-03-08');
    expect(lines(await house.rows('fails'), 'quantity')).toEqual(['100000']);
  });
});

test('a CUSIP change into a live security leaves its prices alone', async () => {
  const house = await houseOf('merge', 'merge-2');
  expect(lines(await house.rows('positions', { member: '0003' }), 'mark')).toEqual(['100.00']);
  expect(await house.money('total', { member: '0003' })).toEqual({});
});

test('RECAPS only re-dates at a stale close', async () => {
  const house = await houseOf('stale-recaps');
  expect(await openItems(house, 'money', 'settlementDate')).toEqual(['2000.00 2021-03-04']);
  expect(await house.money()).toEqual({});
});

test('an item that was marked during a split is flagged, and converts once the mark is withdrawn', async () => {
  const given = caseLines('marked-split');
  const withdrawal = given.findIndex(({ instruction }) => instruction === 'withdraw');
  const house = await houseOf(given.slice(0, withdrawal));
  const { rows, notes } = await house.novate.report('obligations');
  expect([lines(rows, 'quantity', 'unadjusted'), notes]).toEqual([
    ['100 true'],
    [expect.stringContaining('old shares')],
  ]);
  await house.given(given.slice(withdrawal));
  expect(await openItems(house, 'quantity', 'unadjusted')).toEqual(['400 false']);
});

test('reports give the date of a mark, and warn of a stale one', async () => {
  const house = await houseOf('stale-mark');
  const { date } = caseLines('stale-mark').find(({ type }) => type === 'ClosingPrice');
  expect(lines(await house.rows('positions'), 'markDate')).toEqual([date, date]);
  for (const report of ['positions', 'money', 'fails'])
    expect((await house.novate.report(report)).notes).toEqual([expect.stringContaining(`(${date})`)]);
});

describe('explanations come out true', () => {
  test('a withdrawn split does not bar Pair Off', async () => {
    const { answer } = await (await houseOf('withdrawn-split')).novate.explainObligation({ id: 'o1' });
    expect(answer).toMatch(/paired off for 100 against o2 .*no cash moved/);
  });

  test('a notice that lapses between days is in the next report', async () => {
    const house = await houseOf('lapse-between-days');
    expect(lines(await house.rows('buy-ins', { date: '2021-03-04' }), 'status')).toEqual(['lapsed']);
  });

  test('an item that the review will take is not said to pair', async () => {
    const house = await houseOf('false-forecast');
    expect((await house.novate.explainObligation({ id: 'z1' })).answer).toContain('will send it to CNS');
    expect((await house.novate.explainObligation({ id: 'z2' })).answer).not.toContain('may pair');
  });
});
