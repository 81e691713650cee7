import { formatCents, formatMicros, toCents, toMicros } from '../../events/amounts.ts';
import { dateOfDay, dayNumber } from '../../events/dates.ts';
import type { Submission } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { closesBefore } from '../../projections/prices.ts';
import { isMoved, movedPrice } from '../risk/shocks.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import type { Alteration } from './alteration.ts';
import type { ChangeOf } from './scenario.ts';
import type { Span } from './span.ts';

/** A stock merger leads into another company, whose prices are its own. */
function latestCusip(books: Books, cusip: string): string {
  const { successor, converted } = books.corporateActions.in(cusip);
  return successor === undefined || converted.some(({ merger }) => merger) ? cusip : latestCusip(books, successor);
}

/**
 * Moves closes from its date, and the prices of trades made after it. Closes recorded before the branch point are
 * corrected as it starts. `later` is the real books some days after the scenario, which know every security in it.
 */
export function priceShock(shock: ChangeOf<'shockPrice'>, span: Span, later: Books): Alteration {
  const { reference } = later;
  // A shock follows its security through a CUSIP change.
  const target = {
    ...shock,
    cusip: shock.cusip && reference.cusips.has(shock.cusip) ? latestCusip(later, shock.cusip) : shock.cusip,
  };
  const starts = new Map<string, string>();
  for (const cusip of reference.cusips.names) {
    if (!isMoved(target, { ...reference.security(cusip), cusip: latestCusip(later, cusip) })) continue;
    // By default it starts at the security's first mark on the branch, which may be an older close.
    const mark = later.prices.closeBefore(cusip, dayNumber(span.firstDate));
    starts.set(
      cusip,
      shock.date ?? (mark ? dateOfDay(mark.day) : (calendarOf(later).tradingDay(span.firstDate, -1) ?? span.firstDate)),
    );
  }
  const startIn = (cusip: string): string => starts.get(cusip) ?? '~';
  const moved = (price: string): string => formatMicros(movedPrice(toMicros(price), [shock]));

  function movedTrade(trade: Submission, from = ''): Submission {
    if (trade.type !== 'Trade' || trade.tradeDate <= startIn(trade.cusip) || trade.tradeDate < from) return trade;
    const money = trade.money && formatCents(movedPrice(toCents(trade.money), [shock]));
    return { ...trade, price: moved(trade.price), ...(money && { money }) };
  }

  return {
    types: ['ClosingPrice', 'Trade'],
    rewrite: (each) =>
      each.type === 'ClosingPrice' && each.date >= startIn(each.cusip)
        ? { ...each, price: moved(each.price) }
        : movedTrade(each),
    early: { types: ['Trade'], rewrite: (trade) => movedTrade(trade, span.unsettledFrom) },
    *submissionsAt({ before }, books) {
      for (const [cusip, start] of before === 'start' ? starts : []) {
        const history = books.reference.cusips.has(cusip) ? books.prices.historyOf(cusip) : undefined;
        for (
          let index = history ? closesBefore(history, dayNumber(start)) : 0;
          history && index < history.days.length;
          index++
        ) {
          const price = moved(formatMicros(history.pricesMicros[index]));
          yield { type: 'ClosingPrice', cusip, date: dateOfDay(history.days[index]), price };
        }
      }
    },
    hint: 'no close or trade of that security or class lies on or after its date',
  };
}
