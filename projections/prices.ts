import { divideRounded, exact } from '../events/amounts.ts';
import { dayNumber } from '../events/dates.ts';
import type { EventOf, Outcome } from '../events/vocabulary.ts';
import { acceptedRows, type CurrentSubmission, type Projection } from './projection.ts';
import type { Reference } from './reference.ts';
import type { Codec, Partitions } from './storage/partitions.ts';
import type { SnapshotSections } from './storage/sections.ts';

export interface Split {
  readonly day: number;
  readonly newShares: number;
  readonly oldShares: number;
}

/** Closes stay as they were submitted and splits apply on reading, so a close that arrives late is adjusted too. */
export interface PriceHistory {
  /** Day numbers, rising. */
  days: number[];
  pricesMicros: number[];
  splits: Split[];
}

const historyCodec: Codec<PriceHistory> = {
  empty: () => ({ days: [], pricesMicros: [], splits: [] }),
  copy: ({ days, pricesMicros, splits }) => ({ days: days.slice(), pricesMicros: pricesMicros.slice(), splits }),
  write(out, { days, pricesMicros, splits }) {
    out.unsigned(days.length);
    for (let index = 0; index < days.length; index++) {
      out.unsigned(index === 0 ? days[0] : days[index] - days[index - 1]);
      out.signed(index === 0 ? pricesMicros[0] : pricesMicros[index] - pricesMicros[index - 1]);
    }
    for (const split of splits) for (const field of [split.day, split.newShares, split.oldShares]) out.unsigned(field);
  },
  read(input) {
    const history = historyCodec.empty();
    for (let left = input.unsigned(), day = 0, priceMicros = 0; left > 0; left--) {
      day += input.unsigned();
      priceMicros += input.signed();
      history.days.push(day);
      history.pricesMicros.push(priceMicros);
    }
    while (input.remaining > 0) {
      history.splits.push({ day: input.unsigned(), newShares: input.unsigned(), oldShares: input.unsigned() });
    }
    return history;
  },
};

/** How many closes are dated before the day. */
export function closesBefore({ days }: { readonly days: ArrayLike<number> }, day: number): number {
  let low = 0;
  for (let high = days.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (days[middle] < day) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A price in old shares as a price in new ones. It never rounds to nothing. */
export function convertedPrice(priceMicros: number, { newShares, oldShares }: Omit<Split, 'day'>): number {
  return Math.max(1, exact(Number(divideRounded(BigInt(priceMicros) * BigInt(oldShares), BigInt(newShares)))));
}

/** The close at an index, in today's shares. */
export function adjustedClose(history: PriceHistory, index: number): number {
  let priceMicros = history.pricesMicros[index];
  for (const split of history.splits) {
    if (history.days[index] < split.day) priceMicros = convertedPrice(priceMicros, split);
  }
  return priceMicros;
}

export class Prices implements Projection {
  private readonly histories: Partitions<PriceHistory>;

  constructor(
    sections: SnapshotSections,
    private readonly reference: Reference,
    parent?: Prices,
  ) {
    this.histories = sections.partitions('prices', historyCodec, parent?.histories);
  }

  historyOf(cusip: string): Readonly<PriceHistory> | undefined {
    return this.histories.get(this.reference.cusips.indexOf(cusip));
  }

  /** The latest close dated before a day number, in today's shares. */
  closeBefore(cusip: string, day: number): { day: number; priceMicros: number } | undefined {
    const history = this.historyOf(cusip);
    const index = history ? closesBefore(history, day) - 1 : -1;
    return history && index >= 0 ? { day: history.days[index], priceMicros: adjustedClose(history, index) } : undefined;
  }

  /** The day numbers of the first and the last close of any security. */
  earliestDay(): number | undefined {
    return this.extreme(Math.min, 0);
  }

  latestDay(): number | undefined {
    return this.extreme(Math.max, -1);
  }

  /** The close of exactly that date, as it was submitted. */
  closeOn(cusip: string, date: string): number | undefined {
    const history = this.historyOf(cusip);
    const index = history?.days.lastIndexOf(dayNumber(date)) ?? -1;
    return index < 0 ? undefined : history?.pricesMicros[index];
  }

  hasSplitOn(cusip: string, date: string): boolean {
    return this.historyOf(cusip)?.splits.some(({ day }) => day === dayNumber(date)) ?? false;
  }

  /** Whether `PricesRetired` would drop anything. */
  hasClosesToRetire(before: string): boolean {
    return this.withClosesToRetire(dayNumber(before)).length > 0;
  }

  evolve(outcome: Outcome, { event }: CurrentSubmission): void {
    if (outcome.type === 'PricesAccepted' && event?.type === 'ClosingPriceBatch') {
      for (const close of acceptedRows(event.rows, outcome.skipped)) {
        this.record(close.cusip, dayNumber(close.date), close.priceMicros);
      }
    } else if (outcome.type === 'PricesRetired') {
      this.retire(dayNumber(outcome.before));
    } else if (outcome.type === 'ClosingPriceWithdrawn') {
      const history = this.edit(outcome.cusip);
      const index = history.days.indexOf(dayNumber(outcome.date));
      for (const column of [history.days, history.pricesMicros]) column.splice(index, 1);
    } else if (outcome.type === 'SecurityConverted') {
      this.convert(outcome);
    }
  }

  private extreme(pick: (a: number, b: number) => number, end: 0 | -1): number | undefined {
    let found: number | undefined;
    for (let index = 0; index < this.reference.cusips.names.length; index++) {
      const day = this.histories.get(index)?.days.at(end);
      if (day !== undefined) found = pick(day, found ?? day);
    }
    return found;
  }

  private edit(cusip: string): PriceHistory {
    return this.histories.edit(this.reference.cusips.indexOf(cusip));
  }

  private record(cusip: string, day: number, priceMicros: number): void {
    const history = this.edit(cusip);
    if (day > (history.days.at(-1) ?? 0)) {
      history.days.push(day);
      history.pricesMicros.push(priceMicros);
      return;
    }
    const index = closesBefore(history, day);
    const corrected = history.days[index] === day ? 1 : 0;
    history.days.splice(index, corrected, day);
    history.pricesMicros.splice(index, corrected, priceMicros);
  }

  private withClosesToRetire(day: number): number[] {
    return this.histories.where(({ days }) => days.length > 1 && days[1] < day);
  }

  private retire(day: number): void {
    for (const index of this.withClosesToRetire(day)) {
      const history = this.histories.edit(index);
      const retired = closesBefore(history, day) - 1;
      history.days.splice(0, retired);
      history.pricesMicros.splice(0, retired);
    }
  }

  private convert({ cusip, newCusip, effective, newShares, oldShares, merges }: EventOf<'SecurityConverted'>): void {
    const day = dayNumber(effective);
    if (newCusip === cusip) {
      const history = this.edit(cusip);
      history.splits = [...history.splits, { day, newShares, oldShares }];
      return;
    }
    const old = this.historyOf(cusip);
    if (!old || merges) return;
    // The old closes replace any placeholder that the new CUSIP carried before it traded.
    const history = this.edit(newCusip);
    const carried = closesBefore(old, day);
    const replaced = carried === 0 ? 0 : closesBefore(history, day);
    history.days = [...old.days.slice(0, carried), ...history.days.slice(replaced)];
    history.pricesMicros = [...old.pricesMicros.slice(0, carried), ...history.pricesMicros.slice(replaced)];
    history.splits = [...old.splits, ...history.splits];
  }
}
