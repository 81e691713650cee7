import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { addDays, isWeekday } from '../../events/dates.ts';
import { unpublish } from '../../events/index.ts';
import { Books } from '../../projections/index.ts';
import { Novate } from '../../src/index.ts';
import { RiskModel } from '../../src/rules/clearing-fund/classification.ts';
import { inventedCusip } from '../../src/simulation/listings.ts';
import { command } from '../support/command.ts';
import { collect } from '../support/house.ts';
import { describeWithData, SHARED_DATA, scratch } from '../support/places.ts';

const { path, file } = scratch();

async function simulated(options) {
  const novate = await Novate.open(':memory:');
  return { novate, result: await novate.simulate(options) };
}

describe('an invented market', () => {
  let market;
  beforeAll(async () => {
    market = await simulated({});
  });

  test('uses every part of the rules, breaks none, and replays', async () => {
    const types = new Set((await collect(market.novate.events())).map(({ type }) => type));
    const expected = `SharesBorrowed BuyInExecuted BuyInLiabilityAssigned LongFreeTransfer AcatsTransfer ReorganizationElection DividendAccrued
      SecurityConverted BalanceOrdersNetted ObligationsPairedOff ObligationsReconfirmed ObligationsSentToCns ObligationDenied DeficitsCalled`;
    expect(expected.split(/\s+/).filter((type) => !types.has(type))).toEqual([]);
    expect(market.result.refused).toBe(0);
    expect((await market.novate.replay('2014-02-14', { fromStart: true })).verified).toBe(true);
  });

  test('can be rebuilt by a subscriber from the published stream alone', async () => {
    const books = Books.empty();
    for await (const event of market.novate.events()) books.apply(unpublish(JSON.parse(JSON.stringify(event))));
    expect(Buffer.compare(books.snapshot(), (await market.novate.books()).snapshot())).toBe(0);
  });

  test('is the same for the same seed, and differs for another', async () => {
    const seal = async (seed) =>
      (await (await simulated({ seed, days: 1, trades: 50 })).novate.report('days')).rows[0].seal;
    const [first, again, other] = [await seal('a'), await seal('a'), await seal('b')];
    expect([again === first, other === first]).toEqual([true, false]);
  });

  test.each([
    { what: 'two members', options: { members: 2, trades: 20 } },
    { what: 'no trades', options: { trades: 0, days: 2 } },
    { what: 'an exchange closure', options: { from: '2012-10-25', days: 8, trades: 60 } },
    { what: 'the end of Stock Borrow', options: { from: '2014-03-12', days: 6, trades: 60 } },
    { what: 'the move to T+1', options: { from: '2024-05-23', days: 8, trades: 60 } },
  ])('runs with $what', async ({ options }) => {
    expect((await simulated(options)).result.refusals).toEqual([]);
  });

  test('refuses a log that is not new', async () => {
    await expect(market.novate.simulate()).rejects.toThrow('needs a new log');
  });
});

describe("files in the SEC's layout", () => {
  const HEADER = 'SETTLEMENT DATE|CUSIP|SYMBOL|QUANTITY (FAILS)|DESCRIPTION|PRICE';
  const sec = (rows, shares = rows.reduce((total, row) => total + Number(row.split('|')[3]), 0)) =>
    [HEADER, ...rows, `Trailer record count ${rows.length}`, `Trailer total quantity of shares ${shares}`, ''].join(
      '\r\n',
    );
  const row = (date, quantity = 100) => `${date}|90000A108|XYZ|${quantity}|XYZ INC|10.00`;
  const fit = (...contents) => simulated({ fails: contents.map((content) => file('fails.txt', content)), members: 5 });

  test('are fitted with all their quirks, across a bank holiday and a day with no trading', async () => {
    const odd = ['20201009|G00748106|TRUE|3000000000|A "B | C\xbb |.', '20201009|90000B106|NA|7|NEW ISSUE|0.01'];
    const { novate } = await fit(
      Buffer.from(sec([row(20201013, 40), row(20201014, 900)]) + sec([row(20201009), ...odd]), 'latin1'),
    );
    const fails = async (date) => (await novate.report('fails', { date })).rows;
    expect(await fails('2020-10-09')).toMatchObject([
      { cusip: '90000A108', quantity: 100, price: '10.00' },
      { symbol: 'NA', quantity: 7, price: '0.01' },
      { symbol: 'TRUE', quantity: 3e9, description: 'A "B | C» ', markSource: 'last-trade' },
    ]);
    expect([...(await fails('2020-10-13')), ...(await fails('2020-10-14'))].map(({ quantity }) => quantity)).toEqual([
      40, 900,
    ]);
    const closure = await fit(sec([row(20181206, 5), row(20181207, 50), row(20181210, 8)]));
    expect((await closure.novate.report('fails', { date: '2018-12-07' })).rows[0].quantity).toBe(50);
  });

  test('keep their prices if every line has gained a last pipe, and are refused with columns in another order', async () => {
    const { novate } = await fit(sec([row(20210114)]).replaceAll('\r', '|\r'));
    expect((await novate.report('fails')).rows).toMatchObject([{ description: 'XYZ INC', price: '10.00' }]);
    await expect(fit(sec([row(20210114)]).replace('CUSIP|SYMBOL', 'SYMBOL|CUSIP'))).rejects.toThrow(
      'expected the header',
    );
  });

  test('give trades that net by about 98%, and a Clearing Fund that lasts to their end', async () => {
    const days = [20210125, 20210126, 20210127, 20210128, 20210129];
    const rows = days.flatMap((date) =>
      Array.from({ length: 60 }, (_, index) => `${date}|${inventedCusip(index)}|S${index}|50000|S INC|20.00`),
    );
    const { novate, result } = await simulated({ fails: [file('fails.txt', sec(rows))], members: 10 });
    const closed = (await novate.report('days')).rows;
    expect([result.refused, closed.length]).toEqual([0, 5]);
    for (const { netValue, grossValue } of closed) expect(Math.abs(netValue / grossValue - 0.02)).toBeLessThan(0.012);
    expect(closed[4].fundRequired / closed[2].fundRequired).toBeGreaterThan(0.6);
  });

  test("take classes from a master, and an adjusted history's returns at the SEC's level", async () => {
    const traded = Array.from({ length: 400 }, (_, back) => addDays('2021-01-27', back - 399)).filter(isWeekday);
    const history = traded.map((date, index) => `${date},${(traded.length - index) % 2 === 1 ? '2.50' : '2.55'}`);
    const { novate, result } = await simulated({
      fails: [file('fails.txt', sec([row(20210128, 70), row(20210129, 90).replace('XYZ INC', 'XYZ RENAMED')]))],
      securities: file('master.csv', 'cusip,symbol,class,cnsEligible\n90000A108,OLD,etp,false\n'),
      prices: [file('prices.csv', ['Date,OLD', ...history].join('\n'))],
      members: 5,
    });
    expect(result).toMatchObject({ refused: 0, warnings: [expect.stringContaining('outside CNS')] });
    expect((await novate.report('securities')).rows).toMatchObject([{ symbol: 'XYZ', class: 'etp' }]);
    expect((await novate.report('fail-history', { symbol: 'XYZ' })).rows).toMatchObject([
      { quantity: 70, price: '10.00' },
      { quantity: 90, price: '10.00' },
    ]);
    const books = await novate.books({ date: '2021-01-28' });
    expect(books.prices.closeOn('90000A108', '2021-01-26')).toBe(10_200_000);
    expect(new RiskModel(books, '2021-01-28').riskOf('90000A108').treatment.class).toBe('value-at-risk');
    expect((await novate.markings())[0].note).toContain('scaled');
  });

  test('from before 2008 are marked as lacking prices and small fails', async () => {
    const { novate, result } = await fit(sec([row(20040830, 15_000).replace('10.00', '.')]));
    const { rows, markings } = await novate.report('fails');
    expect(result.warnings).toEqual([expect.stringContaining('10,000 shares')]);
    expect(markings[0].note).toMatch(/under 10,000 shares are unknown.*prices and values are invented/);
    expect([rows[0].markSource, Number(rows[0].price) > 1]).toEqual(['last-trade', true]);
  });

  test('are refused if they leave a gap, which is named', async () => {
    await expect(fit(sec([row(20210114)]), sec([row(20210120)]))).rejects.toThrow('Missing: 2021-01-15, 2021-01-19');
  });

  test('are refused if a trailer does not add up', async () => {
    await expect(fit(sec([row(20210114)], 101))).rejects.toThrow(
      'line 4: the trailer says 101 shares, but the file has 100',
    );
  });

  test('give a warning if the trailers are lost', async () => {
    expect((await fit(`${HEADER}\n${row(20210114)}`)).result.warnings).toEqual([
      expect.stringContaining('lost its trailers'),
    ]);
  });
});

describeWithData("the SEC's own data", () => {
  test('two days of January 2021 come out row for row, from trades that name no settlement date', async () => {
    const lines = readFileSync(join(SHARED_DATA, 'fails/cnsfails202101b.txt'), 'latin1').split('\n');
    const log = path();
    const fails = file(
      'two-days.txt',
      lines.filter((line, index) => index === 0 || /^2021012[56]/.test(line)).join('\n'),
    );
    expect((await command(['simulate', '--log', log, '--fails', fails])).status).toBe(0);
    for (const date of ['2021-01-25', '2021-01-26']) {
      const theirs = lines.filter((line) => line.startsWith(date.replaceAll('-', '')));
      const ours = (await command(['report', 'fails', '--log', log, '--date', date, '--format', 'sec'])).stdout
        .split('\n')
        .slice(1, -3);
      expect(
        ours.map((line, index) =>
          theirs[index]?.endsWith('|.') ? line.replace(/[^|]*$/, '.') : line.replace(/\|\.$/, '|0.01'),
        ),
      ).toEqual(theirs);
    }
    const checkFigures = (await command(['report', 'fails', '--log', log, '--date', '2021-01-26', '--format', 'sec']))
      .stdout;
    expect(checkFigures).toContain('Trailer record count 5466\nTrailer total quantity of shares 294156825');
    expect((await command(['replay', '2021-01-26', '--log', log, '--format', 'json'])).json().verified).toBe(true);
    const trades = (await command(['events', '--log', log, '--type', 'Trade', '--cusip', '36467W109', '--rows']))
      .stdout;
    expect([trades.includes('tradeDate'), trades.includes('settlementDate')]).toEqual([true, false]);
  });
});
