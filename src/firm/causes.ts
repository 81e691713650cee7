// The likely cause of a break, where one fits. Each is a guess from the size of the difference [A].

import { median } from 'simple-statistics';
import { formatCents, formatMicros, MICROS_PER_CENT } from '../../events/amounts.ts';
import { isFar } from '../doubts/suspect-moves.ts';
import { DIVIDEND_JOURNAL } from '../files/dtcc/layouts.ts';
import type { ActivityLine } from '../files/dtcc/statements.ts';
import { grouped } from '../reports/cells.ts';
import { groupBy } from '../rules/group-by.ts';

/** One of the member's trades that was due on the day. A purchase has a positive quantity and positive cents. */
export interface DueTrade {
  readonly cusip: string;
  readonly quantity: number;
  readonly cents: number;
  readonly priceMicros: number;
  readonly pricedPer: number;
  /** Its file and line. */
  readonly place: string;
}

export interface Cause {
  readonly cusip?: string;
  readonly cause: string;
}

const shares = (quantity: number): string => `${quantity > 0 ? 'purchase' : 'sale'} of ${grouped(Math.abs(quantity))}`;
const named = ({ quantity, priceMicros, place }: DueTrade): string =>
  `the ${shares(quantity)} at ${formatMicros(priceMicros)} (${place})`;

/** Both differences are NSCC's figure less ours. The money settles it where several trades have the right size. */
export function causeOfQuantity(quantity: number, cents: number, trades: readonly DueTrade[]): string {
  const fitting = (times: number) => trades.filter((trade) => quantity === -times * trade.quantity);
  const exact = (times: number) => fitting(times).find((trade) => cents === -times * trade.cents);
  const [extra, turned] = exact(1) || exact(2) ? [exact(1), exact(2)] : [fitting(1).at(0), fitting(2).at(0)];
  const twin = trades.find((each) => each.quantity === quantity && each.cents === cents);
  if (twin) return `a missing trade: NSCC has a second like ${named(twin)}`;
  if (extra) {
    const copies = trades.filter((each) => each.quantity === extra.quantity && each.cents === extra.cents);
    return copies.length > 1
      ? `a doubled trade: NSCC has one fewer of ${named(copies[1])}`
      : `a trade that NSCC lacks, or settles on another day: ${named(extra)}`;
  }
  if (turned) return `a reversed side: ${named(turned)}`;
  const money = cents * quantity > 0 ? `, for ${grouped(formatCents(Math.abs(cents)))} if it is the only one` : '';
  return `a missing trade or a wrong quantity: NSCC has a further ${shares(quantity)}${money}`;
}

/**
 * NSCC gives only the total of the trades' money. The wrong price is that of a trade whose quantity goes into the
 * difference evenly, and which then comes closest to the other prices of its security.
 */
export function causeOfMoney(
  cents: number,
  trades: readonly DueTrade[],
  markOf: (cusip: string) => number,
): Cause | undefined {
  const bySecurity = groupBy(trades, ({ cusip }) => cusip);
  const fits = trades.flatMap((trade) => {
    const change = (cents * MICROS_PER_CENT * trade.pricedPer) / trade.quantity;
    // Each side has rounded its money to the cent.
    const slack = (MICROS_PER_CENT * trade.pricedPer) / Math.abs(trade.quantity);
    const isWhole = (tick: number, within: number) =>
      Math.round(change / tick) !== 0 && Math.abs(change - Math.round(change / tick) * tick) <= within;
    const tick = [MICROS_PER_CENT, 100].find((each) =>
      isWhole(each, trade.cents % trade.quantity === 0 ? 0 : Math.min(slack, each / 50)),
    );
    const priceMicros = trade.priceMicros + Math.round(change / (tick ?? 1)) * (tick ?? 1);
    const others = (bySecurity.get(trade.cusip) ?? [])
      .slice(0, 10)
      .flatMap((each) => (each === trade ? [] : each.priceMicros));
    // A price in the shares of the other side of a split says nothing.
    const near = [markOf(trade.cusip), ...others].filter(
      (each) => !isFar(each, trade.priceMicros) || !isFar(each, priceMicros),
    );
    const away = (micros: number): number => (near.length === 0 ? 0 : Math.abs(Math.log(micros / median(near))));
    // A price in whole cents is likelier than one in hundredths of a cent.
    const fit = away(trade.priceMicros) - away(priceMicros) + (tick === MICROS_PER_CENT ? 0.02 : tick ? 0.005 : 0);
    return priceMicros > 0 ? { trade, priceMicros, fit } : [];
  });
  const best = fits.reduce((most, each) => (each.fit > most.fit ? each : most), fits[0]);
  if (!best || best.fit <= 0) return undefined;
  return {
    cusip: best.trade.cusip,
    cause: `a price: NSCC may have ${formatMicros(best.priceMicros)} for ${named(best.trade)}`,
  };
}

/** `held` has the positions that may have earned it. A long is paid, so its dividend is a credit. */
export function causeOfDividend(
  cents: number,
  held: readonly { cusip: string; quantity: number }[],
  journals: readonly ActivityLine[],
): Cause {
  const dividends = journals.filter(({ code }) => code === DIVIDEND_JOURNAL);
  const journal =
    dividends.find((each) => Math.abs(each.cents) === Math.abs(cents)) ??
    (dividends.length === 1 ? dividends[0] : undefined);
  if (journal)
    return {
      cusip: journal.cusip,
      cause: `a dividend: the summary does not agree with the journal of ${grouped(formatCents(journal.cents))}`,
    };
  const owed = held.filter(({ quantity }) => quantity * cents < 0);
  const [fitting = []] = [1, 100]
    .map((parts) => owed.filter(({ quantity }) => (cents * parts) % quantity === 0))
    .filter((each) => each.length > 0);
  if (fitting.length === 0) return { cause: 'a dividend that no file gives; hand in its CashDividend' };
  const rates = fitting.map(
    ({ cusip, quantity }) =>
      `${formatMicros(Math.round((-cents * MICROS_PER_CENT) / quantity))} a share on ${grouped(Math.abs(quantity))} of ${cusip}`,
  );
  const isOne = new Set(fitting.map(({ cusip }) => cusip)).size === 1;
  return {
    cusip: isOne ? fitting[0].cusip : undefined,
    cause: `a dividend that no file gives, perhaps ${rates.slice(0, 3).join(' or ')}`,
  };
}
