// What became of trades once they were in a lot. It follows `projections/trades.ts`, which keeps only their net.
import { laterOf } from '../../../events/dates.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import { calendarOf } from '../../rules/calendar/calendar.ts';
import type { View } from '../view.ts';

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
  readonly held: ReadonlySet<string>;
  readonly opened: number;
  closed: number;
}

interface Turn {
  readonly position: number;
  readonly event: EventOf<'SecurityConverted' | 'BalanceOrdersNetted' | 'SecurityRedeemed'>;
}

const TYPES = ['DayOpened', 'DayClosed', 'SecurityConverted', 'BalanceOrdersNetted', 'SecurityRedeemed'];

export class Fates {
  private readonly days: Day[] = [];
  private readonly turns = new Map<string, Turn[]>();
  private readonly everHeld = new Set<string>();

  /** `nextDay` is the next to open. Before the first it is empty, since any day may be the first. */
  private constructor(private readonly nextDay: string) {}

  static async of({ log, books, position: through }: View): Promise<Fates> {
    const { latest } = books.day;
    const fates = new Fates((latest && calendarOf(books).settlementDay(latest.date, 1)) ?? '');
    for await (const { position, event } of log.events(log.first, through, TYPES)) {
      if (event.type === 'DayOpened') {
        fates.days.push({ date: event.date, held: new Set(event.held), opened: position, closed: Infinity });
        for (const cusip of event.held ?? []) fates.everHeld.add(cusip);
      } else if (event.type === 'DayClosed') {
        fates.days[fates.days.length - 1].closed = position;
      } else if (
        event.type === 'SecurityConverted' ||
        event.type === 'BalanceOrdersNetted' ||
        event.type === 'SecurityRedeemed'
      ) {
        const turns = fates.turns.get(event.cusip) ?? [];
        turns.push({ position, event });
        fates.turns.set(event.cusip, turns);
      }
    }
    return fates;
  }

  /** The first day that had not closed by a position, and is not before `due`. */
  dayOf(position: number, due = ''): string {
    return this.days.find(({ closed, date }) => closed > position && date >= due)?.date ?? laterOf(due, this.nextDay);
  }

  /** Whether the security's trades fare as those of all others like it do. */
  isOrdinary(cusip: string): boolean {
    return !this.turns.has(cusip) && !this.everHeld.has(cusip);
  }

  /** The security, and those whose trades a change of CUSIP may have made its own. */
  leadingTo(cusip: string): string[] {
    const found = new Set([cusip]);
    for (const each of found)
      for (const [earlier, turns] of this.turns)
        if (turns.some(({ event }) => event.type === 'SecurityConverted' && event.newCusip === each))
          found.add(earlier);
    return [...found];
  }

  of(entry: { cusip: string; settlementDate: string; position: number; joined?: boolean }): Fate {
    let { cusip, position } = entry;
    let joined = entry.joined ? this.days.find(({ closed }) => closed > position) : undefined;
    for (;;) {
      const turn = this.turns.get(cusip)?.find((each) => each.position > position);
      const until = turn?.position ?? Infinity;
      joined ??= this.days.find(
        ({ opened, date, held }) =>
          opened > position && opened < until && entry.settlementDate <= date && !held.has(cusip),
      );
      if (joined && joined.closed <= until) return { status: 'netted', cusip, day: joined.date };
      if (!turn) return { status: 'pending', cusip, day: laterOf(entry.settlementDate, this.nextDay) };

      position = turn.position;
      if (turn.event.type === 'SecurityConverted') cusip = turn.event.newCusip;
      else if (turn.event.type === 'BalanceOrdersNetted') {
        if (joined) return { status: 'warehouse', cusip, day: joined.date };
      } else if (!joined) return { status: 'redeemed', cusip, day: this.dayOf(position) };
    }
  }
}
