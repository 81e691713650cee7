// Why a security is on the threshold list, or is not.
import { isBond } from '../../projections/reference.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { NotFoundError } from '../errors.ts';
import { booksAt } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import {
  DAYS_IN_A_ROW,
  LIST_BEGAN,
  type ListStatus,
  levelOf,
  ThresholdList,
} from '../regulation-sho/threshold-list.ts';
import { type Point, View } from '../reports/view.ts';
import { grouped } from './words.ts';

export interface ThresholdQuestion extends Point {
  readonly cusip: string;
}

export interface ThresholdExplanation {
  readonly date: string;
  readonly position: number;
  readonly cusip: string;
  readonly symbol: string | null;
  readonly standing: ListStatus;
  readonly answer: string;
  /** The five days behind its latest entry or exit, and the last five. */
  readonly days: readonly {
    date: string;
    quantity: number;
    sharesOutstanding: number | null;
    countedOn: string | null;
    level: number | null;
    over: boolean | null;
    standing: ListStatus;
  }[];
  readonly rule: string;
  readonly markings: readonly Marking[];
}

const RULE =
  'Regulation SHO, Rule 203(c)(6): the level is 10,000 shares and 0.5% of those outstanding. A security is listed from its fifth settlement day in a row at or over it, and absent from its fifth under it.';

export async function explainThreshold(
  log: Log,
  { cusip, ...point }: ThresholdQuestion,
): Promise<ThresholdExplanation> {
  const { books, position } = await View.at(log, point);
  if (!books.reference.cusips.has(cusip)) throw new NotFoundError(`security ${cusip} was not in the log by then`);
  const list = await ThresholdList.of(log, books);
  const all = await list.daysOf(cusip, true);
  const last = all.at(-1);
  if (!last) throw new NotFoundError('no day had closed by then');

  const { standing, date } = last;
  const changed = all.findLastIndex((day) => day.standing !== standing) + 1;
  const isShown = (index: number): boolean =>
    [changed, all.length - 1].some((end) => index <= end && index > end - DAYS_IN_A_ROW);
  const days = [];
  for (const [index, day] of all.entries()) {
    if (!isShown(index)) continue;
    const [then, shares] = [await booksAt(log, list.closes[index].position), list.history.sharesOn(cusip, day.date)];
    const under = list.history.cusipOn(cusip, day.date);
    days.push({
      date: day.date,
      quantity: then.reference.cusips.has(under) ? then.accounts.failsIn(under) : 0,
      sharesOutstanding: shares?.quantity ?? null,
      countedOn: shares?.date ?? null,
      level: shares ? levelOf(shares.quantity) : null,
      over: day.isOver ?? null,
      standing: day.standing,
    });
  }

  const security = books.reference.security(cusip);
  const level = days.find((day) => day.date === all[changed].date)?.level;
  const fifth = (side: string): string =>
    `${all[changed].date}, its fifth day in a row ${side} the level${level ? ` of ${grouped(level)} shares` : ''}`;
  const why = (): string => {
    if (standing === 'listed')
      return `is on the list. It entered on ${fifth('at or over')}${last.sinceOrEarlier ? ', or earlier: the days before cannot be told' : ''}`;
    if (standing === 'unknown')
      return `cannot be placed: ${all.some((day) => day.isOver === undefined) ? 'no count of its shares outstanding has been submitted' : 'the log has no five days in a row on one side of the level'}`;
    if (isBond(security) || date < LIST_BEGAN)
      return `is not on the list, which covers shares and funds from ${LIST_BEGAN}`;
    return all[changed - 1]?.standing === 'listed'
      ? `is not on the list. It was absent from ${fifth('under')}`
      : `is not on the list: it has had no five days in a row at or over the level since ${all[changed].date}`;
  };
  const symbol = security.symbol ?? null;
  return {
    date,
    position,
    cusip,
    symbol,
    standing,
    answer: `On ${date}, ${symbol ?? cusip} ${why()}.`,
    days,
    rule: RULE,
    markings: await log.markings(),
  };
}
