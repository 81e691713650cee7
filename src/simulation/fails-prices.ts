// Joins downloaded histories to the SEC's prices. A download is mostly adjusted for later splits and distributions, so
// it is scaled to the SEC's price, which is as it traded. The thresholds here are ours [A].

import { median } from 'simple-statistics';
import { formatMicros } from '../../events/amounts.ts';
import { dateOfDay, dayNumber, laterOf } from '../../events/dates.ts';
import type { SubmissionOf } from '../../events/vocabulary.ts';
import { closesBefore } from '../../projections/prices.ts';
import type { SplitRatio } from '../doubts/suspect-moves.ts';
import { isTenfold, PLACEHOLDER_MICROS } from '../doubts/suspect-moves.ts';
import type { Fail, FailsRecord } from '../files/sec-fails.ts';
import { firstFew } from '../first-few.ts';
import { counted } from '../reports/cells.ts';
import type { Calendar } from '../rules/calendar/calendar.ts';
import { groupBy } from '../rules/group-by.ts';
import type { Download, Master } from './fails-inputs.ts';

/** One security's closes and volumes as they traded, oldest first. A volume that is not known is undefined. */
export interface History {
  readonly days: readonly number[];
  readonly pricesMicros: readonly number[];
  readonly volumes: ReadonlyMap<number, number>;
  readonly splits: readonly SubmissionOf<'StockSplit'>[];
}

/** The SEC's price over the download's, on a day that both have. */
interface Scale {
  readonly day: number;
  readonly factor: number;
  /** How far rounding alone may have moved it, as a proportion. */
  readonly slack: number;
}

/** Each security's rows, oldest first. */
function rowsByCusip({ days }: FailsRecord): Map<string, { date: string; fail: Fail }[]> {
  return groupBy(
    [...days].flatMap(([date, fails]) => Array.from(fails.values(), (fail) => ({ date, fail }))),
    ({ fail }) => fail.cusip,
  );
}

/** The SEC has also given this price for a security that had just been listed. */
const HIGH_PLACEHOLDER_MICROS = 10_000_000_000;

/** A share can really cost a cent or $10,000, so those are taken for no price only where its next price is tenfold away. */
export function withoutPlaceholders(record: FailsRecord, warnings: string[]): FailsRecord {
  const days = new Map([...record.days].map(([date, fails]) => [date, new Map(fails)]));
  const bySecurity = [...rowsByCusip(record).values()];
  for (const micros of [PLACEHOLDER_MICROS, HIGH_PLACEHOLDER_MICROS]) {
    const found = bySecurity.flatMap((rows) => {
      const real = rows.filter(({ fail }) => (fail.priceMicros ?? micros) !== micros);
      return rows.filter(({ date, fail }) => {
        const beside = fail.priceMicros === micros && (real.find((each) => each.date > date) ?? real.at(-1));
        return beside && isTenfold(micros, beside.fail.priceMicros ?? micros);
      });
    });
    for (const { date, fail } of found) days.get(date)?.set(fail.cusip, { ...fail, priceMicros: undefined });
    if (found.length > 0)
      warnings.push(
        `took the SEC's ${formatMicros(micros)} for no price in ${counted(found.length, 'row')}, of ${firstFew([...new Set(found.map(({ fail }) => fail.symbol))])}`,
      );
  }
  return { ...record, days };
}

const agree = (a: Scale, b: Scale): boolean => Math.abs(Math.log(a.factor / b.factor)) <= a.slack + b.slack;

/** The split that multiplies a price by a factor, if one does so closely. */
function exactSplit(factor: number): SplitRatio | undefined {
  const large = Math.max(factor, 1 / factor);
  const over = [1, 2, 3, 4].find(
    (each) =>
      (each === 1 || large < 3) &&
      Math.abs(Math.round(large * each) / (large * each) - 1) <= (each === 1 ? 0.015 : 0.005),
  );
  if (over === undefined) return undefined;
  const times = Math.round(large * over);
  return factor > 1 ? { times, over } : { times: over, over: times };
}

const ROUND_SPLITS = [100, 50, 20, 10, 5, 4, 3, 2, 1, 1 / 2, 1 / 3, 1 / 4, 1 / 5, 1 / 10, 1 / 20, 1 / 50, 1 / 100];

/** A volume is adjusted for splits alone. A distribution only ever adds to the factor, so the split is the next below it. */
function splitPartOf(factor: number): number {
  const exact = exactSplit(factor);
  return exact ? exact.times / exact.over : (ROUND_SPLITS.find((each) => each < factor) ?? factor);
}

/** The stretches over which the scale stands still. None if the two are not prices of one security. */
function stretchesOf(scales: readonly Scale[]): Scale[] {
  const isSplit = (a: Scale, b: Scale): boolean =>
    (exactSplit(a.factor / b.factor)?.times ?? 1) !== (exactSplit(a.factor / b.factor)?.over ?? 1);
  const steady = scales.filter(
    (scale, index) => index > 0 && (agree(scales[index - 1], scale) || isSplit(scales[index - 1], scale)),
  );
  const isSame =
    scales.length === 1
      ? exactSplit(scales[0].factor) !== undefined || scales[0].factor / splitPartOf(scales[0].factor) < 1.2
      : 3 * steady.length >= 2 * (scales.length - 1);
  // The two may give different closes for a share that seldom trades, but at one level.
  const level = scales.filter(({ factor }) => Math.abs(factor - 1) < 0.03);
  if (!isSame) return level.length > 1 && 3 * level.length >= 2 * scales.length ? [{ ...scales[0], factor: 1 }] : [];
  // One wrong price of the SEC's must not scale the days around it.
  const kept = scales.filter((scale, index) => {
    const beside = [scales[index - 1], scales[index + 1]].filter(Boolean);
    return (
      beside.length === 0 ||
      beside.some((other) => agree(other, scale)) ||
      (beside.length === 1 && isSplit(beside[0], scale))
    );
  });
  const runs: Scale[][] = [];
  for (const scale of kept) {
    const run = runs.at(-1);
    if (run && agree(run[0], scale)) run.push(scale);
    else runs.push([scale]);
  }
  return runs.map((run) => ({ ...run[0], factor: median(run.map(({ factor }) => factor)) }));
}

function joined(
  cusip: string,
  download: Download,
  published: ReadonlyMap<number, number>,
  stretches: readonly Scale[],
  calendar: Calendar,
  lastDay: number,
): History {
  const factorOn = (day: number): number => (stretches.findLast((each) => each.day <= day) ?? stretches[0]).factor;
  const end = closesBefore(download, lastDay + 1);
  // A vendor pads a young security's past with a token price. What comes before such a jump is no history of it.
  const jump = download.pricesMicros.findLastIndex(
    (micros, index) =>
      index > 0 &&
      index < end &&
      !published.has(download.days[index - 1]) &&
      isTenfold(micros, download.pricesMicros[index - 1]),
  );
  const first = Math.max(jump, closesBefore(download, dayNumber(calendar.first)));
  const days = download.days.slice(first, end);
  const splits = stretches.slice(1).flatMap(({ day, factor }, before): SubmissionOf<'StockSplit'> | [] => {
    const { times = 1, over = 1 } = exactSplit(stretches[before].factor / factor) ?? {};
    return times === over
      ? []
      : { type: 'StockSplit', cusip, effective: dateOfDay(day), newShares: times, oldShares: over };
  });
  return {
    days,
    pricesMicros: days.map(
      (day, index) =>
        published.get(day) ?? Math.max(1, Math.round(download.pricesMicros[first + index] * factorOn(day))),
    ),
    volumes: new Map(
      [...download.volumes].map(([day, shares]) => [day, Math.round(shares / splitPartOf(factorOn(day)))]),
    ),
    splits,
  };
}

/** Up to the files' last day. A security that only the master knows has no price to be scaled to, and stays as it is. */
export function historiesOf(
  downloads: ReadonlyMap<string, Download>,
  record: FailsRecord,
  master: Master,
  calendar: Calendar,
  warnings: string[],
): Map<string, History> {
  const rows = downloads.size === 0 ? new Map<string, never[]>() : rowsByCusip(record);
  const tradedBefore = new Map(
    [...record.days.keys()].map((date) => [date, dayNumber(calendar.tradingDay(date, -1) ?? date)]),
  );
  const lastDay = dayNumber([...record.days.keys()].reduce(laterOf));
  const histories = new Map<string, History>();
  const [apart, others]: string[][] = [[], []];
  const nameOf = (cusip: string): string => rows.get(cusip)?.at(-1)?.fail.symbol ?? master.get(cusip)?.symbol ?? cusip;
  for (const [cusip, download] of downloads) {
    const published = new Map(
      (rows.get(cusip) ?? []).flatMap(({ date, fail }): [number, number][] =>
        fail.priceMicros ? [[tradedBefore.get(date) ?? 0, fail.priceMicros]] : [],
      ),
    );
    const scales = [...published].flatMap(([day, micros]): Scale | [] => {
      const index = closesBefore(download, day);
      const own = download.pricesMicros[index];
      // Each price may have been rounded to the cent.
      return download.days[index] === day
        ? { day, factor: micros / own, slack: 0.002 + 5000 / micros + (own % 10_000 === 0 ? 5000 / own : 0) }
        : [];
    });
    const stretches =
      scales.length > 0
        ? stretchesOf(scales)
        : published.size === 0 && master.has(cusip)
          ? [{ day: 0, factor: 1, slack: 0 }]
          : [];
    if (stretches.length > 0) histories.set(cusip, joined(cusip, download, published, stretches, calendar, lastDay));
    else (scales.length > 0 ? others : apart).push(`${nameOf(cusip)} ${cusip}`);
  }
  const splits = [...histories.values()].flatMap(({ splits }) =>
    splits.map((each) => `${nameOf(each.cusip)} ${each.newShares}-for-${each.oldShares} by ${each.effective}`),
  );
  const leftOut = (names: readonly string[]) =>
    `left out the price histories of ${counted(names.length, 'security', 'securities')} (${firstFew(names)})`;
  if (apart.length > 0)
    warnings.push(`${leftOut(apart)}, which share no day with the SEC's prices and so cannot be scaled to them`);
  if (others.length > 0)
    warnings.push(
      `${leftOut(others)}, which do not move with the SEC's prices: such a symbol may since have gone to another company`,
    );
  const days = [...tradedBefore.values()];
  const lacking = [...histories].filter(
    ([, { volumes }]) => 2 * days.filter((day) => volumes.has(day)).length < days.length,
  );
  if (lacking.length > 0 && [...histories.values()].some(({ volumes }) => volumes.size > 0))
    warnings.push(
      `the price histories of ${counted(lacking.length, 'security', 'securities')} (${firstFew(lacking.map(([cusip]) => nameOf(cusip)))}) have no volume on most of these days, so their volumes are invented`,
    );
  if (splits.length > 0)
    warnings.push(
      `recorded ${counted(splits.length, 'split')} that the SEC's prices and the adjusted history reveal: ${firstFew(splits, 50)}`,
    );
  return histories;
}
