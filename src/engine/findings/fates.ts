// What became of trades once they were in a lot. The books keep only their net, so this reads the outcomes again.

import { laterOf } from '../../../events/dates.ts';
import { joinsAtOpen } from '../../../events/implied.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Log } from '../../log/log.ts';
import { calendarOf } from '../../rules/calendar/calendar.ts';

export interface Fate {
  /** In the warehouse here means netted into Balance Orders. */
  readonly status: 'pending' | 'netted' | 'warehouse' | 'redeemed';
  /** After any changes of CUSIP. */
  readonly cusip: string;
  /** The day on which they joined or were redeemed, or else the first on which they can join. */
  readonly day: string;
}

interface Day {
  readonly date: string;
  readonly held?: string[];
  readonly opened: number;
  closed: number;
}

interface SecurityChange {
  readonly position: number;
  readonly event: EventOf<'SecurityConverted' | 'BalanceOrdersNetted' | 'SecurityRedeemed'>;
}

const TYPES = ['DayOpened', 'DayClosed', 'SecurityConverted', 'BalanceOrdersNetted', 'SecurityRedeemed'];

export class Fates {
  private readonly days: Day[] = [];
  private readonly changes = new Map<string, SecurityChange[]>();
  private readonly everHeld = new Set<string>();

  /** The next day to open. Before the first it is empty, since any day may be the first. */
  private nextDay = '';

  /** Reads on from a position to that of the books. The first must be the start of a day. */
  async advance({ log, books }: { log: Log; books: Books }, after: number): Promise<void> {
    const { latest } = books.day;
    this.nextDay = (latest && calendarOf(books).settlementDay(latest.date, 1)) ?? '';
    for await (const { position, event } of log.events(after, books.position, TYPES)) {
      if (event.type === 'DayOpened') {
        this.days.push({ date: event.date, held: event.held, opened: position, closed: Infinity });
        for (const cusip of event.held ?? []) this.everHeld.add(cusip);
      } else if (event.type === 'DayClosed') {
        this.days[this.days.length - 1].closed = position;
      } else if (
        event.type === 'SecurityConverted' ||
        event.type === 'BalanceOrdersNetted' ||
        event.type === 'SecurityRedeemed'
      ) {
        const changes = this.changes.get(event.cusip) ?? [];
        changes.push({ position, event });
        this.changes.set(event.cusip, changes);
      }
    }
  }

  /** For what was recorded after a position. */
  static async since(log: Log, books: Books, position: number): Promise<Fates> {
    const fates = new Fates();
    await fates.advance({ log, books }, (await log.closes(position)).at(-1)?.position ?? log.first);
    return fates;
  }

  /** The first day that had not closed by a position, and is not before `due`. */
  dayOf(position: number, due = ''): string {
    return this.dayAfter(position, ({ date }) => date >= due)?.date ?? laterOf(due, this.nextDay);
  }

  /** Whether the security's trades fare as those of all others like it do. */
  isOrdinary(cusip: string): boolean {
    return !this.changes.has(cusip) && !this.everHeld.has(cusip);
  }

  /** The security, and those whose trades a change of CUSIP may have made its own. */
  leadingTo(cusip: string): string[] {
    const found = new Set([cusip]);
    for (const each of found)
      for (const [earlier, changes] of this.changes)
        if (changes.some(({ event }) => event.type === 'SecurityConverted' && event.newCusip === each))
          found.add(earlier);
    return [...found];
  }

  of(entry: { cusip: string; settlementDate: string; position: number; joined?: boolean }): Fate {
    let { cusip, position } = entry;
    let joined = entry.joined ? this.dayAfter(position, () => true) : undefined;
    for (;;) {
      const change = this.changes.get(cusip)?.find((each) => each.position > position);
      const until = change?.position ?? Infinity;
      joined ??= this.dayAfter(
        position,
        (day) => day.opened > position && day.opened < until && joinsAtOpen(day, entry.settlementDate, cusip),
      );
      if (joined && joined.closed <= until) return { status: 'netted', cusip, day: joined.date };
      if (!change) return { status: 'pending', cusip, day: laterOf(entry.settlementDate, this.nextDay) };

      position = change.position;
      if (change.event.type === 'SecurityConverted') cusip = change.event.newCusip;
      else if (change.event.type === 'BalanceOrdersNetted') {
        if (joined) return { status: 'warehouse', cusip, day: joined.date };
      } else if (!joined) return { status: 'redeemed', cusip, day: this.dayOf(position) };
    }
  }

  /** The first day that had not closed by a position and passes the test. */
  private dayAfter(position: number, test: (day: Day) => boolean): Day | undefined {
    const { days } = this;
    for (let at = days.findLastIndex(({ closed }) => closed <= position) + 1; at < days.length; at++)
      if (test(days[at])) return days[at];
    return undefined;
  }
}
