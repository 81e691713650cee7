import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { calibrate } from '../../src/index.ts';
import { kupiec } from '../../src/risk/kupiec.ts';
import { command } from '../support/command.ts';
import { close, House } from '../support/house.ts';
import { describeWithData, SHARED_DATA, scratch } from '../support/places.ts';
import { tradingDays } from './market.ts';

const { file, path } = scratch();

/** Flat at 100 but for a spike every tenth day. So a tenth of the three-day returns are the spike, and none is larger. */
function spiky(spike, days = 2600) {
  const rows = tradingDays('2020-12-31', days).map((date, day) => `${date},${day % 10 === 5 ? spike : 100}`);
  return file('benchmark.csv', ['Date,Close', ...rows].join('\n'));
}
const municipal = (short, medium, long) => ({
  'municipal-short': short,
  'municipal-medium': medium,
  'municipal-long': long,
});

describe('calibrate', () => {
  test('gives each percentile, never under 2%, as an amendment that the rulebook takes', async () => {
    const benchmarks = { ...municipal(spiky(101), spiky(103.125), spiky(112.5)), 'sector:water': spiky(109.375) };
    const { amendment } = await calibrate({ benchmarks });
    expect(amendment).toEqual({
      type: 'RulebookAmendment',
      effective: '2021-01-01',
      set: {
        'fund.bonds.municipal': { calibratedOn: '2020-12-31', percents: ['2.00', '3.13', '12.50'] },
        // 1 + (9.375 - 3.125) / 3.125
        'fund.bonds.sectors': { calibratedOn: '2020-12-31', factors: [{ sector: 'water', factor: '3.00' }] },
      },
    });
    expect(await (await House.open()).refusalOf(amendment)).toBeUndefined();
  });

  test.each([
    { what: 'under 10 years of history', days: 2500, options: {}, message: 'needs 10 years' },
    {
      what: 'under 10 years before the effective date',
      options: { effective: '2019-01-01' },
      message: 'needs 10 years',
    },
    { what: 'a look-back under 10 years', options: { years: 9 }, message: 'at least 10' },
    { what: 'a percentile under 99', options: { percentile: 98.9 }, message: 'from 99' },
    {
      what: 'part of a table',
      options: { benchmarks: { 'municipal-long': 'x' } },
      message: 'no benchmark for municipal-short',
    },
  ])('refuses $what', async ({ days, options, message }) => {
    const history = spiky(103, days);
    await expect(calibrate({ benchmarks: municipal(history, history, history), ...options })).rejects.toThrow(message);
  });
});

describeWithData('calibrate on real bond funds', () => {
  test('prints an amendment that can be piped into submit', async () => {
    const { stdout } = await command(['calibrate', join(SHARED_DATA, 'bonds')]);
    const { investmentGrade } = JSON.parse(stdout).set['fund.bonds.corporate'];
    expect(Number(investmentGrade[2])).toBeGreaterThan(Number(investmentGrade[0]));
    expect((await command(['submit', '-', '--log', path()], { input: stdout })).stdout).toContain('1 accepted');
  });
});

describe('backtest', () => {
  test.each([
    // -2 x 250 x ln(0.99); and chi-squared's 5% point is 3.84
    { days: 250, exceedances: 0, statistic: 5.025, pValue: 0.025 },
    { days: 1000, exceedances: 10, statistic: 0, pValue: 1 },
    // 2 x (10 ln 4 + 240 ln(96/99))
    { days: 250, exceedances: 10, statistic: 12.955, pValue: 0.0003 },
  ])("Kupiec's test of $exceedances in $days", ({ days, exceedances, statistic, pValue }) => {
    expect(kupiec(days, exceedances, 0.01).statistic).toBeCloseTo(statistic, 2);
    expect(kupiec(days, exceedances, 0.01).pValue).toBeCloseTo(pValue, 3);
  });

  test('counts the days on which the three-day loss passed the margin', async () => {
    // 100,000 fail at 10.00, so margin is 10% + 5% = 150,000 until the price falls to 8.00 on the eighth day.
    const days = tradingDays('2021-02-12', 11);
    const house = await House.open();
    await house.given(
      days.map((date, day) => close(date, day < 8 ? '10.00' : '8.00')),
      house.trade(days[1], '0101', '0202', 100_000),
    );
    await house.novate.settle(days.at(-1));
    const { members, through, overall } = await house.novate.backtest();
    expect(through).toBe(days[7]);
    expect(members).toMatchObject([
      { member: '0101', days: 7, exceedances: 3, coverage: '57.14', meetsTarget: false },
      { member: '0202', days: 7, exceedances: 0, coverage: '100.00', meetsTarget: true },
    ]);
    expect(members[0].worstDays).toEqual(
      days.slice(5, 8).map((date) => ({ date, loss: '200000.00', margin: '150000.00' })),
    );
    expect(overall.coverage).toBe('78.57');
  });
});
