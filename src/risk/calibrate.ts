// Procedure XV.I(A)(1)(a)(iii): bond haircuts and sector factors from benchmark histories. The statistics are ours [A].
import { Decimal } from '../../events/amounts.ts';
import { addDays, compareText } from '../../events/dates.ts';
import type { SubmissionOf } from '../../events/vocabulary.ts';
import { InputError } from '../errors.ts';
import { readInto } from '../files/reader.ts';
import { withSource } from '../files/source.ts';
import { yearsAfter } from '../rules/clearing-fund/bond-haircuts.ts';
import { invalidSetting } from '../rules/rulebook/amendments.ts';

const MATURITIES = ['short', 'medium', 'long'];
const cellsOf = (row: string): string[] => MATURITIES.map((maturity) => `${row}-${maturity}`);

export const CELLS = ['investment', 'high-yield', 'municipal'].flatMap(cellsOf);

const LEAST_YEARS = 10;
const LEAST_PERCENTILE = 99;
const FLOOR_PERCENT = 2;
const HORIZON_DAYS = 3;
/** Ten years of trading days, less what a vendor may plausibly have missed. */
const LEAST_CLOSES = 2400;

export interface CalibrateOptions {
  /** A price history for each cell, such as `investment-short`, and for each `sector:<name>`. */
  readonly benchmarks: Readonly<Record<string, string>>;
  readonly percentile?: number;
  /** The look-back. Left out, it is all the history that each file has. */
  readonly years?: number;
  /** No later close is used. Left out, it is the day after the last close. */
  readonly effective?: string;
}

export interface CalibratedCell {
  readonly cell: string;
  readonly file: string;
  readonly from: string;
  readonly through: string;
  readonly returns: number;
  /** The percentile itself, as a percentage. */
  readonly measured: string;
  /** The haircut in percent, or the sector's factor. */
  readonly value: string;
}

export interface Calibration {
  readonly amendment: SubmissionOf<'RulebookAmendment'>;
  readonly cells: readonly CalibratedCell[];
}

type Series = { date: string; price: number }[];

function readSeries(path: string): Promise<Series> {
  return withSource(path, async (source) => {
    const options = { as: 'ClosingPrice', cusip: '000000000' };
    const { sink } = await readInto(source, options, () => {
      const closes = new Map<string, number>();
      const cusips = new Set<string>();
      return {
        closes,
        cusips,
        add(submission) {
          if (submission.type !== 'ClosingPrice') return;
          closes.set(submission.date, Number(submission.price));
          cusips.add(submission.cusip);
        },
      };
    });
    if (sink.cusips.size !== 1) throw new InputError(`${path} must hold the price history of exactly one benchmark`);
    return [...sink.closes].map(([date, price]) => ({ date, price })).sort((a, b) => compareText(a.date, b.date));
  });
}

function lookBack(name: string, series: Series, { years, effective }: CalibrateOptions): Series {
  const known = series.filter(({ date }) => effective === undefined || date < effective);
  const last = known.at(-1)?.date ?? '';
  const start = known.findLastIndex(({ date }) => date <= yearsAfter(last, -(years ?? LEAST_YEARS)));
  const used = years === undefined ? known : known.slice(start);
  if (start >= 0 && used.length >= LEAST_CLOSES) return used;
  const span = known.length === 0 ? 'no close' : `${known.length} closes from ${known[0].date} to ${last}`;
  throw new InputError(`${name} has ${span}; the look-back needs ${years ?? LEAST_YEARS} years of daily history`);
}

const returnsOf = (series: Series): number[] =>
  series.slice(HORIZON_DAYS).map(({ price }, index) => price / series[index].price - 1);

/** The nearest-rank percentile of the absolute values. */
function percentileOf(returns: readonly number[], percentile: number): Decimal {
  const sorted = Float64Array.from(returns, Math.abs).sort();
  return new Decimal(sorted[new Decimal(percentile).times(sorted.length).dividedBy(100).ceil().toNumber() - 1]);
}

const described = (cell: string, file: string, series: Series, measured: Decimal, value: Decimal): CalibratedCell => ({
  cell,
  file,
  from: series[0].date,
  through: series[series.length - 1].date,
  returns: series.length - HORIZON_DAYS,
  measured: measured.times(100).toFixed(4),
  value: value.toFixed(2, Decimal.ROUND_UP),
});

async function calibrateCell(cell: string, percentile: number, options: CalibrateOptions): Promise<CalibratedCell> {
  const file = options.benchmarks[cell];
  const series = lookBack(file, await readSeries(file), options);
  const measured = percentileOf(returnsOf(series), percentile);
  return described(cell, file, series, measured, Decimal.max(FLOOR_PERCENT, measured.times(100)));
}

/** 1 plus the percentile of the sector's return less the benchmark's, over the benchmark's own, on their common days. */
async function calibrateSector(cell: string, percentile: number, options: CalibrateOptions): Promise<CalibratedCell> {
  const { [cell]: file, 'municipal-medium': benchmarkFile } = options.benchmarks;
  if (benchmarkFile === undefined)
    throw new InputError(`${cell} is measured against municipal-medium, which was not given`);
  const benchmarkPrices = new Map((await readSeries(benchmarkFile)).map(({ date, price }) => [date, price]));
  const common = (await readSeries(file)).filter(({ date }) => benchmarkPrices.has(date));
  const sector = lookBack(`${file}, on the days that it shares with ${benchmarkFile},`, common, options);
  const benchmark = returnsOf(sector.map(({ date }) => ({ date, price: benchmarkPrices.get(date) ?? Number.NaN })));
  const spread = percentileOf(
    returnsOf(sector).map((own, index) => own - benchmark[index]),
    percentile,
  );
  const own = percentileOf(benchmark, percentile);
  if (own.isZero()) throw new InputError(`${benchmarkFile} hardly ever moves, so no spread can be measured against it`);
  return described(cell, file, sector, spread, spread.dividedBy(own).plus(1));
}

function checkOptions({ benchmarks, years, percentile = LEAST_PERCENTILE }: CalibrateOptions): void {
  if (!(percentile >= LEAST_PERCENTILE && percentile <= 100))
    throw new InputError('the percentile must be from 99 to 100 (Procedure XV)');
  if (years !== undefined && !(Number.isInteger(years) && years >= LEAST_YEARS)) {
    throw new InputError('the look-back must be at least 10 whole years (Procedure XV)');
  }
  const given = Object.keys(benchmarks);
  const unknown = given.find((cell) => !CELLS.includes(cell) && !/^sector:./.test(cell));
  if (unknown !== undefined || given.length === 0)
    throw new InputError(`expected benchmarks for ${CELLS.join(', ')} or sector:<name>`);
  for (const table of [CELLS.slice(0, 6), CELLS.slice(6)]) {
    const missing = table.filter((cell) => !given.includes(cell));
    if (missing.length > 0 && missing.length < table.length)
      throw new InputError(`a table is set whole; there is no benchmark for ${missing.join(', ')}`);
  }
}

/**
 * Works out the bond haircuts from the price histories of benchmark funds, as an amendment to submit.
 *
 * @throws `InputError` if a history is missing, cannot be read or is too short.
 */
export async function calibrate(options: CalibrateOptions): Promise<Calibration> {
  checkOptions(options);
  const { benchmarks, percentile = LEAST_PERCENTILE } = options;
  const cells: CalibratedCell[] = [];
  for (const cell of CELLS.filter((each) => each in benchmarks))
    cells.push(await calibrateCell(cell, percentile, options));
  for (const cell of Object.keys(benchmarks).filter((each) => !CELLS.includes(each)))
    cells.push(await calibrateSector(cell, percentile, options));

  const under = (...prefixes: string[]) =>
    cells.filter(({ cell }) => prefixes.some((prefix) => cell.startsWith(prefix)));
  const row = (prefix: string): string[] => under(prefix).map(({ value }) => value);
  // A table is only as fresh as its stalest benchmark.
  const table = <Body extends object>(name: string, used: CalibratedCell[], body: Body) =>
    used.length === 0 ? {} : { [name]: { calibratedOn: used.map(({ through }) => through).sort()[0], ...body } };
  const factors = under('sector:').map(({ cell, value }) => ({ sector: cell.slice('sector:'.length), factor: value }));
  const set = {
    ...table('fund.bonds.corporate', under('investment', 'high-yield'), {
      investmentGrade: row('investment'),
      highYield: row('high-yield'),
    }),
    ...table('fund.bonds.municipal', under('municipal'), { percents: row('municipal') }),
    ...table('fund.bonds.sectors', under('sector:'), { factors }),
  };
  const invalid = invalidSetting(set);
  if (invalid) throw new InputError(`the histories give a table that the rulebook would refuse: ${invalid.message}`);
  const lastClose = cells.map(({ through }) => through).sort()[cells.length - 1];
  return {
    amendment: { type: 'RulebookAmendment', effective: options.effective ?? addDays(lastClose, 1), set },
    cells,
  };
}
