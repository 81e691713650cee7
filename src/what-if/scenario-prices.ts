import { formatMicros, toMicros } from '../../events/amounts.ts';
import { dateOfDay, dayNumber } from '../../events/dates.ts';
import type { Books } from '../../projections/books.ts';
import { closesBefore, convertedPrice } from '../../projections/prices.ts';
import { currentCusip } from '../risk/holdings.ts';
import { isMoved, movedPrice } from '../risk/shocks.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import type { Alteration } from './alteration.ts';
import type { Change, ChangeOf } from './scenario.ts';
import { isOmitted } from './simple-changes.ts';
import type { Span } from './span.ts';

type Shock = ChangeOf<'shockPrice'>;

/** The record's closes as a scenario changes them. */
export class ScenarioPrices {
  private readonly firstMark: string;

  constructor(
    private readonly changes: readonly Change[],
    private readonly span: Span,
    /** The real books some days after the scenario ends, which know every close that it can need. */
    private readonly later: Books,
  ) {
    this.firstMark = calendarOf(later).tradingDay(span.firstDate, -1) ?? span.firstDate;
  }

  /** Closes recorded before the branch point are corrected as it starts; later ones are rewritten as they come. */
  shock(change: Shock): Alteration {
    const self = this;
    return {
      types: ['ClosingPrice'],
      rewrite: (close) =>
        close.type === 'ClosingPrice' && this.reaches(change, close.cusip, close.date)
          ? { ...close, price: formatMicros(movedPrice(toMicros(close.price), [change])) }
          : close,
      *submissionsAt({ before }, books) {
        for (const cusip of before === 'start' ? books.reference.cusips.names : []) {
          const history = books.prices.historyOf(cusip);
          if (!history || !self.reaches(change, cusip, dateOfDay(history.days.at(-1) ?? 0))) continue;
          for (
            let index = closesBefore(history, dayNumber(self.startOf(change, cusip)));
            index < history.days.length;
            index++
          ) {
            const price = formatMicros(movedPrice(history.pricesMicros[index], [change]));
            yield { type: 'ClosingPrice', cusip, date: dateOfDay(history.days[index]), price };
          }
        }
      },
      hint: 'no close of that security or class lies on or after its date',
    };
  }

  /** The close that stands on a date, in the shares of the given books. Past the end of the prices the last one stands. */
  closeOn(books: Books, cusip: string, date: string): number | undefined {
    const source = this.later.reference.cusips.has(cusip) ? this.later : books;
    const current = currentCusip(source, cusip);
    const history = source.prices.historyOf(current);
    const recorded = (history?.days ?? [])
      .map((day, index) => ({ day, priceMicros: history?.pricesMicros[index] ?? 0, isAdded: false }))
      .filter(({ day }) => day <= dayNumber(date))
      .findLast(({ day }) => !this.isLeftOut(current, dateOfDay(day)));
    const added = this.changes.flatMap((change) =>
      change.change === 'add' &&
      change.submission.type === 'ClosingPrice' &&
      change.submission.cusip === cusip &&
      change.submission.date <= date
        ? { day: dayNumber(change.submission.date), priceMicros: toMicros(change.submission.price), isAdded: true }
        : [],
    );
    const close = [...(recorded ? [recorded] : []), ...added].sort((a, b) => a.day - b.day).at(-1);
    if (!close) return undefined;

    const shocks = this.changes.filter((change) => change.change === 'shockPrice');
    let priceMicros = movedPrice(
      close.priceMicros,
      close.isAdded ? [] : shocks.filter((shock) => this.reaches(shock, current, dateOfDay(close.day))),
    );
    for (const { day, newShares, oldShares } of history?.splits ?? []) {
      const booksAreSplit = books.prices.hasSplitOn(cusip, dateOfDay(day));
      if (booksAreSplit === close.day >= day) continue;
      priceMicros = convertedPrice(
        priceMicros,
        booksAreSplit ? { newShares, oldShares } : { newShares: oldShares, oldShares: newShares },
      );
    }
    return priceMicros;
  }

  /** By default a shock starts at the security's first mark on the branch, which may be an older close. */
  private startOf({ date }: Shock, cusip: string): string {
    const mark = date === undefined ? this.later.prices.closeBefore(cusip, dayNumber(this.span.firstDate)) : undefined;
    return date ?? (mark ? dateOfDay(mark.day) : this.firstMark);
  }

  /** A shock follows its security through a CUSIP change. */
  private reaches(shock: Shock, cusip: string, date: string): boolean {
    const { later } = this;
    if (!later.reference.cusips.has(cusip)) return false;
    const named =
      shock.cusip && later.reference.cusips.has(shock.cusip) ? currentCusip(later, shock.cusip) : shock.cusip;
    const security = { ...later.reference.security(cusip), cusip: currentCusip(later, cusip) };
    return isMoved({ ...shock, cusip: named }, security) && date >= this.startOf(shock, cusip);
  }

  private isLeftOut(cusip: string, date: string): boolean {
    const { opening } = this.span;
    if (opening.reference.cusips.has(cusip) && opening.prices.closeOn(cusip, date) !== undefined) return false;
    return this.changes.some(
      (change) => change.change === 'omit' && isOmitted(change, { type: 'ClosingPrice', cusip, date, price: '1' }),
    );
  }
}
