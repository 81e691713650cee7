// A security's CUSIPs and numbers of shares through time. It is read from the log, so it serves days of any revision.

import { cutToNewShares, ratioOf, together } from '../../events/amounts.ts';
import { compareText, dayNumber } from '../../events/dates.ts';
import type { EventOf, FieldsOf } from '../../events/vocabulary.ts';
import { isSplit } from '../../projections/corporate-actions.ts';
import type { Log } from '../log/log.ts';
import { groupBy } from '../rules/group-by.ts';

/** `booked` is the first close that was in the new shares, which for a split recorded late lies after its date. */
type Conversion = FieldsOf<'SecurityConverted'> & { readonly booked: string };

export interface ShareCount {
  /** In the shares of the day asked about. */
  readonly quantity: number;
  readonly date: string;
}

/** An issuer reports its count at least once a year. The margin over that is ours [A]. */
const STALE_DAYS = 500;

export const isStale = (countDate: string, date: string): boolean =>
  dayNumber(date) - dayNumber(countDate) > STALE_DAYS;

export class ShareHistory {
  private readonly into: Map<string, Conversion[]>;
  private readonly mergers: Map<string, Conversion[]>;
  private readonly successors: Map<string, string>;
  private readonly counts: Map<string, EventOf<'SharesCounted'>[]>;

  private constructor(conversions: readonly Conversion[], counts: readonly EventOf<'SharesCounted'>[]) {
    // A merger into a security that had a life of its own carries members' fails along, and nothing else.
    const carrying = conversions.filter(({ merges }) => !merges);
    this.into = groupBy(carrying, ({ newCusip }) => newCusip);
    this.successors = new Map(
      carrying.filter((each) => !isSplit(each)).map(({ cusip, newCusip }) => [cusip, newCusip]),
    );
    this.mergers = groupBy(
      conversions.filter(({ merges }) => merges),
      ({ newCusip }) => this.latest(newCusip),
    );
    this.counts = groupBy(
      counts.toSorted((a, b) => compareText(a.date, b.date)),
      ({ cusip }) => this.latest(cusip),
    );
  }

  /** From the whole log, as counts are used whenever they were submitted. */
  static async of(log: Log): Promise<ShareHistory> {
    const conversions: Conversion[] = [];
    const counts: EventOf<'SharesCounted'>[] = [];
    const closes = await log.closes(await log.end());
    for await (const { event, position } of log.events(log.first, await log.end(), [
      'SecurityConverted',
      'SharesDistributed',
      'SharesCounted',
    ])) {
      const booked = (): string => closes.find((close) => close.position > position)?.date ?? '~';
      if (event.type === 'SharesCounted') counts.push(event);
      else if (event.type === 'SecurityConverted') conversions.push({ ...event, booked: booked() });
      else if (event.type === 'SharesDistributed' && event.kind === 'stock') {
        // A stock dividend adds to every holding as a split does.
        const [{ newShares, oldShares }, { newCusip }] = [ratioOf(event.shareRate), event.terms];
        const ratio = { newShares: oldShares + newShares, oldShares };
        conversions.push({ cusip: newCusip, newCusip, effective: event.date, ...ratio, booked: booked() });
      }
    }
    return new ShareHistory(conversions, counts);
  }

  /** The CUSIP under which it ends up, which names it for all time. */
  latest(cusip: string): string {
    const successor = this.successors.get(cusip);
    return successor === undefined ? cusip : this.latest(successor);
  }

  cusipOn(cusip: string, date: string): string {
    const later = this.conversionsOf(cusip).filter(({ effective }) => effective > date);
    return later.at(0)?.cusip ?? this.latest(cusip);
  }

  /** A number of shares in the books of one date, or by a count of that date, as a number in the books of another. */
  converted(cusip: string, quantity: number, from: string, to: string, by: 'booked' | 'effective' = 'booked'): number {
    const between = this.conversionsOf(cusip).flatMap(({ newShares, oldShares, ...dates }) => {
      const [isOld, isWantedOld] = [dates[by] > from, dates.booked > to];
      return isOld === isWantedOld
        ? []
        : isOld
          ? { newShares, oldShares }
          : { newShares: oldShares, oldShares: newShares };
    });
    return between.length === 0 ? quantity : cutToNewShares(quantity, together(between));
  }

  /** The securities that have gone into it after one close, and by another. */
  mergedInto(cusip: string, after: string, through: string): Conversion[] {
    return (this.mergers.get(this.latest(cusip)) ?? []).filter(({ booked }) => booked > after && booked <= through);
  }

  /** The latest dated on or before the day, or else the earliest. Of two for one date, the later submitted. */
  sharesOn(cusip: string, date: string): ShareCount | undefined {
    const counts = this.counts.get(this.latest(cusip)) ?? [];
    const count = counts.findLast((each) => each.date <= date || each.date === counts[0].date);
    return (
      count && { quantity: this.converted(cusip, count.quantity, count.date, date, 'effective'), date: count.date }
    );
  }

  /** Oldest first. */
  private conversionsOf(cusip: string, under = this.latest(cusip)): Conversion[] {
    const own = this.into.get(under) ?? [];
    const change = own.find((each) => !isSplit(each));
    return change ? [...this.conversionsOf(cusip, change.cusip), ...own] : own;
  }
}
