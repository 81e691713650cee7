import { sum } from '../../../events/amounts.ts';
import type { Cycle } from '../../../events/values.ts';
import type { Books } from '../../../projections/books.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { today } from '../day/today.ts';
import { draws } from '../draw.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import { borrow, type Loan } from '../stock-borrow/borrowing.ts';
import type { AcatsPlan } from './acats-cycle.ts';
import { planAcats } from './acats-cycle.ts';
import { allocate, need, type Place } from './allocation.ts';
import { type CycleTerms, claimsOf } from './claims.ts';
import { type Delivery, deliveryOf } from './delivery.ts';
import { poolOf } from './transfers.ts';

/** What one cycle does in one security. The cycle's outcomes and its explanation are both read from this. */
export interface CyclePlan {
  readonly cusip: string;
  readonly acats: AcatsPlan;
  readonly deliveries: readonly Delivery[];
  readonly places: readonly Place[];
  readonly loans: readonly Loan[];
}

export function cycleTerms(books: Books, cycle: Cycle): CycleTerms {
  const day = today(books);
  return {
    day,
    cycle,
    nextDate: calendarOf(books).settlementDay(day.date, 1),
    parameters: parametersOn(books, day.date),
    exempting: books.instructions.exemptingOn(day.date),
  };
}

export const allocationDraws = ({ day }: CycleTerms, cusip: string) => draws(day, 'allocation', cusip);

const deliveredBy = (deliveries: readonly Delivery[], member: string): number =>
  deliveries.length === 0 ? 0 : sum(deliveries, (delivery) => (delivery.member === member ? delivery.quantity : 0));

/** Where no shares can move the queue does not matter, and is left out unless it is to be explained. */
export function planCycle(books: Books, cusip: string, terms: CycleTerms, explained = false): CyclePlan {
  const positions = books.accounts.positionsIn(cusip);
  const acats = planAcats(books, cusip, positions, terms);
  const deliveries: Delivery[] = [];
  const longs: Position[] = [];
  for (const position of positions) {
    if (poolOf(books, cusip, position) !== 'general') continue;
    const taken = deliveredBy(acats.deliveries, position.member);
    const delivery = position.quantity < 0 && deliveryOf(books, cusip, position, terms, taken);
    if (delivery) deliveries.push(delivery);
    else if (position.quantity > 0) longs.push(position);
  }

  const isIdle = deliveries.length === 0 && books.instructions.inSecurity(cusip).availabilities.length === 0;
  if (isIdle && !explained) return { cusip, acats, deliveries, places: [], loans: [] };

  const drawOf = allocationDraws(terms, cusip);
  const places = claimsOf(books, cusip, longs, terms).map((claim) => ({ claim, fromDeliveries: 0, fromLoans: 0 }));
  const delivered = sum(deliveries, ({ quantity }) => quantity);
  allocate(places, delivered, 'fromDeliveries', drawOf);

  // Borrowed shares never repay a loan [A].
  const outsideC = places.filter(({ claim }) => claim.subAccount !== 'C');
  const freeNow = (member: string): number =>
    books.inventory.free(cusip, member) -
    deliveredBy([...acats.deliveries, ...deliveries], member) +
    sum([...acats.places, ...places], (place) => (place.claim.member === member ? place.fromDeliveries : 0));
  const loans = borrow(books, cusip, terms, need(outsideC), freeNow);
  const borrowed = sum(loans, ({ quantity }) => quantity);
  allocate(outsideC, borrowed, 'fromLoans', drawOf);

  return { cusip, acats, deliveries, places, loans };
}
