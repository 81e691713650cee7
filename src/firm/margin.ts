// One firm's margin from its own files. It is `explain margin` on a log that those files make.

import { addDays, dateOfDay, dayNumber } from '../../events/dates.ts';
import * as v from '../../events/values.ts';
import { isStaleClose } from '../doubts/suspect-moves.ts';
import { InputError } from '../errors.ts';
import type { MarginExplanation } from '../explain/margin.ts';
import { explainMargin } from '../explain/margin.ts';
import type { DateOrder, DecimalMark } from '../files/conventions.ts';
import type { FileInput } from '../files/source.ts';
import { firstFew } from '../first-few.ts';
import type { Settings } from '../library/arguments.ts';
import { checked, checkedOptions } from '../library/arguments.ts';
import { closing } from '../log/saving.ts';
import { counted, grouped } from '../reports/cells.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import { invalidSetting } from '../rules/rulebook/amendments.ts';
import type { FirmLog } from './firm-log.ts';
import { withFirmLog } from './firm-log.ts';
import type { Plan, UnpricedHolding } from './margin-days.ts';
import { datesOf, MarginDays } from './margin-days.ts';
import { MarginFiles, tradedPrices } from './margin-files.ts';

export interface FirmMarginOptions {
  /** Histories of closes: tables, downloads, or folders of them. */
  readonly prices: readonly FileInput[];
  /** The day at whose close margin is worked out. By default it is the last date in the firm's files. */
  readonly date?: string;
  /** A master that gives the securities' CUSIPs, symbols and classes. */
  readonly securities?: FileInput;
  /** The firm's net capital, in dollars, for the excess capital premium. */
  readonly capital?: string;
  /** The firm's number, which matters only in the log that `out` keeps. */
  readonly member?: string;
  /** Blotters or lists of trades to try. */
  readonly add?: readonly FileInput[];
  /** Parameters of the rulebook to try. */
  readonly set?: Settings;
  /** Keep the log, without what was only tried, in this new file. */
  readonly out?: string;
  readonly dateOrder?: DateOrder;
  readonly decimalMark?: DecimalMark;
  readonly signal?: AbortSignal;
}

export interface FirmMargin extends MarginExplanation {
  /** What had to be assumed, in sentences. */
  readonly assumptions: readonly string[];
  /** The holdings that have no close. */
  readonly unpriced: readonly UnpricedHolding[];
}

export interface MarginResult extends FirmMargin {
  /** How each file was read. */
  readonly notes: readonly string[];
  /** The answer with `add` and `set`, if either is given. */
  readonly whatIf?: FirmMargin;
}

function countedAssumptions({ counts }: MarginDays, { tradedThrough }: Plan): string[] {
  const sentences: [number, string][] = [
    [counts.asTrades, 'Positions taken as trades that are not yet due, and so not charged as fails'],
    [counts.atClose, 'Rows with no price, taken at their latest close'],
    [counts.later, `Rows left out as they are dated after ${tradedThrough}`],
    [counts.settled, 'Fills left out as they were due by the date of the positions'],
    [counts.repeated, "Fills left out as they repeat an earlier one's id and terms"],
    [counts.movedBack, `Added trades dated after ${tradedThrough}, and taken as made on it`],
  ];
  return sentences.flatMap(([count, sentence]) => (count > 0 ? `${sentence}: ${grouped(count)}.` : []));
}

async function answerOf(
  firm: FirmLog,
  plan: Plan,
  common: readonly string[],
  set?: FirmMarginOptions['set'],
): Promise<FirmMargin> {
  const days = new MarginDays(firm, (await firm.books()).fork(), plan);
  await days.run(set);
  const explanation = await explainMargin(firm.log, { member: plan.member });
  const { prices } = await firm.books();
  const atOwnPrice = explanation.securities
    .filter(({ cusip, quantity }) => quantity !== 0 && !prices.closeBefore(cusip, dayNumber(plan.date) + 1))
    .map(({ cusip, symbol, quantity }) => ({ cusip, symbol, quantity, leftOut: false }));
  const named = (holdings: readonly Pick<UnpricedHolding, 'cusip' | 'symbol'>[]) =>
    firstFew(holdings.map(({ cusip, symbol }) => symbol ?? cusip));
  const stale = explanation.securities.filter(({ cusip, quantity }) => {
    const close = prices.closeBefore(cusip, dayNumber(plan.date) + 1);
    return quantity !== 0 && close && isStaleClose(close.day, dayNumber(plan.date));
  });
  const warnings = [
    stale.length > 0 &&
      `The closes of ${named(stale)} end well before ${plan.date}, so an old price values the holding. The requirement may be far off.`,
    days.leftOut.length > 0 &&
      `The requirement is too low: it leaves out ${named(days.leftOut)}, for which no file has a price.`,
    atOwnPrice.length > 0 &&
      `No file has closes of ${named(atOwnPrice)}, so the flat haircut is charged on the firm's own price.`,
  ].filter((warning) => warning !== false);
  return {
    ...explanation,
    warnings: [...warnings, ...explanation.warnings],
    assumptions: [...common, ...countedAssumptions(days, plan)],
    unpriced: [...days.leftOut, ...atOwnPrice],
  };
}

async function calculate(
  firm: FirmLog,
  inputs: readonly FileInput[],
  options: FirmMarginOptions,
): Promise<MarginResult> {
  const { securities, capital, add = [], set = {} } = options;
  const files = new MarginFiles(firm, options);
  if (securities) await files.readMaster(securities);
  const business = await files.readBusiness(inputs);
  const added = await files.readBusiness(add);
  const { member } = files;
  if (
    member === undefined ||
    business.fills.length + business.holdings.length + added.fills.length + added.holdings.length === 0
  )
    throw new InputError(`the files hold no fill and no position. ${files.notes.join(' ')}`.trim());
  if (capital !== undefined) await firm.submit({ type: 'MemberAmendment', member, netCapital: capital });

  const lastDate = options.date ?? datesOf(business).sort().at(-1);
  // What is only tried must not change the first answer, so the firm's own prices come last and prevail.
  await files.readPrices(
    options.prices,
    new Map([...tradedPrices(added, lastDate), ...tradedPrices(business, lastDate)]),
    lastDate,
  );
  const books = await firm.books();
  const lastClose = books.prices.latestDay();
  const tradedThrough = lastDate ?? (lastClose === undefined ? undefined : dateOfDay(lastClose));
  if (tradedThrough === undefined) throw new InputError('no file has a date for these positions; pass --date');
  const calendar = calendarOf(books);
  const date = calendar.isTradingDay(tradedThrough)
    ? calendar.settlementDay(tradedThrough, 0)
    : calendar.settlementDay(addDays(tradedThrough, 1), -1);
  if (date === undefined || !calendar.covers(tradedThrough))
    throw new InputError(calendar.beyond(tradedThrough).message);

  const hasBoth = business.fills.length > 0 && business.holdings.some(({ age }) => age === undefined);
  const common = [
    options.date === undefined &&
      `The date is ${date}, by the last ${lastDate ? 'date of the fills and positions' : 'close'}.`,
    date > tradedThrough && `Nothing settles on ${tradedThrough}, so margin is next called at the close of ${date}.`,
    'Every trade settles on time, so only the fills of the last day or two are still unsettled and bear margin.',
    `The firm has the number ${member}, no deposit, and the best credit rating.`,
    capital === undefined && 'The net capital is not given, so there is no excess capital premium.',
    !securities && 'With no master, a security is a listed share that settles in CNS, unless its row says otherwise.',
    files.invented.size > 0 && `CUSIPs were made up for ${counted(files.invented.size, 'symbol')}.`,
    hasBoth && 'The positions and the fills both count, so none of the fills may be in the positions already.',
    ...files.assumptions,
  ].filter((sentence) => sentence !== false);
  const plan = { member, date, tradedThrough, business };
  const isSet = Object.keys(set).length > 0;
  const branch =
    (isSet || add.length > 0) && (await firm.branch({ kind: 'hypothetical', note: 'A what-if, not what happened.' }));
  const answer = await answerOf(firm, plan, common);
  const whatIf =
    branch && (await closing(branch.log, () => answerOf(branch, { ...plan, added }, common, isSet ? set : undefined)));
  return {
    ...answer,
    warnings: [...answer.warnings, ...files.warnings],
    notes: files.notes,
    ...(whatIf && { whatIf }),
  };
}

export async function firmMargin(files: readonly FileInput[], options: FirmMarginOptions): Promise<MarginResult> {
  if (files.length === 0) throw new InputError('name a blotter or a list of positions');
  const invalid = options.set && Object.keys(options.set).length > 0 && invalidSetting(options.set);
  if (invalid) throw new InputError(invalid.message);
  const capital = checked('capital', v.positiveMoney.optional(), options.capital);
  return withFirmLog(options, (firm) => calculate(firm, files, { ...checkedOptions(options), capital }));
}
