// Rule 4, sections 4 and 5: who bears a default's loss.
import { apportion, Decimal, sum, toCents } from '../../events/amounts.ts';
import type { Books } from '../../projections/books.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import { parametersOn } from '../rules/rulebook/in-force.ts';

/** A member as a default found it. */
export interface Contributor {
  readonly member: string;
  readonly depositCents: number;
  readonly requiredCents: number;
  /** Of its requirements over the days that count. */
  readonly meanCents: Decimal;
}

export interface Loss {
  readonly member: string;
  readonly date: string;
  readonly lossCents: number;
  /** Every member, the defaulter too, just before. */
  readonly contributors: readonly Contributor[];
}

export interface Borne {
  readonly ownCents: number;
  readonly houseCents: number;
  readonly shares: readonly (Contributor & { readonly cents: number })[];
  /** The round in which the survivors have paid it; 0 if they pay nothing. */
  readonly rounds: number;
}

/** Before there were events, members that default within so many days do not bear each other's losses [A]. */
const DEFAULTING_TOGETHER_DAYS = 10;

/** The member's own deposit, then the house's contribution, then the others. `losses` are in order of default. */
export function waterfall(books: Books, losses: readonly Loss[]): Borne[] {
  const within = (first: string, days: number, date: string): boolean =>
    date < (calendarOf(books).settlementDay(first, days) ?? '~');
  const contributed: { date: string; cents: number }[] = [];
  let event: { first: Loss; allocatedCents: number } | undefined;
  return losses.map((loss) => {
    const { member, date, lossCents } = loss;
    const parameters = parametersOn(books, date);
    const eventDays = parameters['fund.loss.eventDays'];
    if (!event || eventDays === null || !within(event.first.date, eventDays, date))
      event = { first: loss, allocatedCents: 0 };
    const survivors = event.first.contributors.filter((each) =>
      eventDays === null
        ? losses.every((other) => other.member !== each.member || !within(date, DEFAULTING_TOGETHER_DAYS, other.date))
        : each.member !== member,
    );

    const ownCents = Math.min(
      lossCents,
      sum(loss.contributors, (each) => (each.member === member ? each.depositCents : 0)),
    );
    const usedCents = sum(contributed, (used) =>
      within(used.date, parameters['fund.loss.renewalDays'], date) ? used.cents : 0,
    );
    const fromHouse = Math.min(
      lossCents - ownCents,
      Math.max(0, toCents(parameters['fund.houseContribution']) - usedCents),
    );
    contributed.push({ date: event.first.date, cents: fromHouse });

    const cents = apportion(
      lossCents - ownCents - fromHouse,
      survivors.map(({ meanCents }) => meanCents),
    );
    const sharedCents = sum(cents, Number);
    event.allocatedCents += sharedCents;
    const caps = Decimal.sum(
      0,
      ...survivors.map(({ meanCents, requiredCents }) => Decimal.max(meanCents, requiredCents)),
    );
    return {
      ownCents,
      // With no survivor to bear it, the rest can only fall on the house.
      houseCents: lossCents - ownCents - sharedCents,
      shares: survivors.map((each, index) => ({ ...each, cents: cents[index] })).filter((each) => each.cents !== 0),
      rounds:
        sharedCents === 0
          ? 0
          : eventDays === null
            ? 1
            : new Decimal(event.allocatedCents).dividedBy(caps).ceil().toNumber(),
    };
  });
}
