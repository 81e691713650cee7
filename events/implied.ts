// What some outcomes imply without spelling it out, because a row for each trade or position would double the log.
// These are definitions of the stored format, and no revision changes them: a rule that must decide otherwise gives its
// outcome a new field. Projections, rules and reports all read an outcome through them.

import { divideRounded, exact, MICROS_PER_CENT } from './amounts.ts';
import type { SubAccount } from './values.ts';
import type { EventOf } from './vocabulary.ts';

type Accepted = EventOf<'TradesAccepted'>;

/** The settlement date of an accepted trade. `named` is the one that the trade gave, if any. */
export function dueDateOf({ regularWay }: Accepted, tradeDate: string, named: string | undefined): string {
  const due = named || regularWay.find((dates) => dates.tradeDate === tradeDate)?.settlementDate;
  if (due === undefined) throw new Error(`the trades of ${tradeDate} were given no settlement date`);
  return due;
}

/** Whether trades of a settlement date were due already when they were accepted. */
export const wasDue = ({ joinedThrough = '' }: Accepted, due: string): boolean => due <= joinedThrough;

/** Whether an accepted trade went straight into the open day's positions. */
export const joinsAtOnce = (
  accepted: Accepted,
  due: string,
  security: { cusip: string; cnsEligible: boolean },
): boolean => wasDue(accepted, due) && security.cnsEligible && !accepted.held?.includes(security.cusip);

/** Whether a pending trade joined the day that opened. */
export const joinsAtOpen = (
  { date, held }: Pick<EventOf<'DayOpened'>, 'date' | 'held'>,
  due: string,
  cusip: string,
): boolean => due <= date && !held?.includes(cusip);

/** An item that is sent to CNS stands in for a last trade, at this price, where its security has none. */
export function impliedPriceMicros(
  { moneyCents, quantity }: { moneyCents: number; quantity: number },
  pricedPer: number,
): number {
  return exact(Number(divideRounded(BigInt(moneyCents) * BigInt(MICROS_PER_CENT * pricedPer), BigInt(quantity))));
}

/** Whether shares in a sub-account move against payment. Long Free has been paid for, and ACATS is free of payment. */
export const isAgainstPayment = (subAccount: SubAccount): boolean =>
  subAccount !== 'E' && subAccount !== 'R' && subAccount !== 'S';

/** Whether a journal gives the same holdings in other shares or another account, so that nothing falls due for it. */
export const isRestatement = ({ reason }: EventOf<'PositionsJournalled'>): boolean =>
  ['split', 'cusip-change', 'merger', 'distribution', 'default'].includes(reason);

/** Which of the contracts that have not reached CNS count towards a member's portfolio. */
export interface ContractScope {
  /** The last trade date of pending trades. Left out, all count. */
  readonly tradedThrough?: string;
  /** The date of the portfolio. Balance Orders count from their trade date up to their settlement date. */
  readonly date: string;
  /** Whether those that settle on that very date count. */
  readonly withDueToday: boolean;
}

/** What `PortfoliosKept` covers, beside the open positions. */
export const keptContracts = (date: string): ContractScope => ({ date, tradedThrough: date, withDueToday: false });
