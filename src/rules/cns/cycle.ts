// A night cycle (the filings' evening cycle) or a day cycle over the whole market, written out as outcomes.

import { exact, toCents } from '../../../events/amounts.ts';
import type { EventOf, Outcome, RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { assignLiabilities } from '../buy-ins/liability.ts';
import { shrinkAllNotices } from '../buy-ins/shrinking.ts';
import { today } from '../day/today.ts';
import { passOnReceipts } from '../membership/street.ts';
import { noDayOpen, refuseIf } from '../refusal.ts';
import { inBlocks, type Rule } from '../rule.ts';
import { journalLoans } from '../stock-borrow/borrowing.ts';
import { countAgainstAcats } from './acats.ts';
import { ranked } from './allocation.ts';
import type { CycleTerms } from './claims.ts';
import { allocationDraws, type CyclePlan, cycleTerms, planCycle } from './cycle-plan.ts';

type Allocation = RowOf<'SharesAllocated'>;

/** Securities settle independently, so a cycle is planned and recorded this many at a time. */
const BLOCK_SECURITIES = 64;

function allocations(books: Books, plan: CyclePlan, terms: CycleTerms, source: 'fromDeliveries' | 'fromLoans') {
  const { cusip } = plan;
  const served = plan.places.filter((place) => place[source] > 0);
  if (plan.acats.places.length > 0) served.unshift(...plan.acats.places.filter((place) => place[source] > 0));
  const acatsReceives = books.accounts.acatsReceivesIn(cusip);
  // Rank matters to the record only where a member's first shares count against ACATS.
  const inOrder = acatsReceives.size > 0 ? ranked(served, allocationDraws(terms, cusip)) : served;
  return inOrder.map(
    (place): Allocation => ({
      cusip,
      member: place.claim.member,
      subAccount: place.claim.subAccount,
      quantity: place[source],
      group: place.claim.group,
      notice: place.claim.notice,
      indexReceipt: place.claim.basis === 'index-receipt' || undefined,
      acats: countAgainstAcats(acatsReceives, place.claim, place[source]),
    }),
  );
}

const allDeliveries = ({ acats, deliveries }: CyclePlan) =>
  acats.deliveries.length === 0 ? deliveries : [...acats.deliveries, ...deliveries];

function gather<Row>(plans: readonly CyclePlan[], rowsOf: (plan: CyclePlan) => readonly Row[]): Row[] {
  const rows: Row[] = [];
  for (const plan of plans) for (const row of rowsOf(plan)) rows.push(row);
  return rows;
}

function* record(books: Books, plans: readonly CyclePlan[], terms: CycleTerms): Generator<Outcome> {
  const { cycle } = terms;
  yield* inBlocks(gather(plans, allDeliveries), (rows) => ({ type: 'SharesDelivered', cycle, rows }));
  yield* inBlocks(
    gather(plans, (plan) => allocations(books, plan, terms, 'fromDeliveries')),
    (rows) => ({ type: 'SharesAllocated', cycle, source: 'deliveries', rows }),
  );
  const borrowing = plans.filter((plan) => plan.loans.length > 0);
  yield* journalLoans(
    gather(borrowing, (plan) => plan.loans),
    cycle,
  );
  yield* inBlocks(
    gather(borrowing, (plan) => allocations(books, plan, terms, 'fromLoans')),
    (rows) => ({ type: 'SharesAllocated', cycle, source: 'stock-borrow', rows }),
  );
}

/** Addendum C step 8. A position is charged once a cycle, however many claims it made [A]. */
function addFees(fees: Map<string, number>, plan: CyclePlan, coverCents: number, allocationCents: number): void {
  const charge = (member: string, cents: number) => fees.set(member, exact((fees.get(member) ?? 0) + cents));
  for (const { member } of [...allDeliveries(plan), ...plan.loans]) charge(member, coverCents);
  const served = [...plan.acats.places, ...plan.places].filter((place) => place.fromDeliveries + place.fromLoans > 0);
  const positions = new Map(served.map(({ claim }) => [`${claim.subAccount}${claim.member}`, claim.member]));
  for (const member of positions.values()) charge(member, allocationCents);
}

export const runCycle: Rule<EventOf<'RunCycle'>> = {
  refusal: (books, { cycle }) =>
    noDayOpen(books) ??
    (cycle === 'night'
      ? refuseIf(today(books).phase !== 'opened', 'out-of-sequence', 'the night cycle has already run')
      : refuseIf(today(books).phase === 'opened', 'out-of-sequence', 'the night cycle has not run yet')),

  *outcomes(books, { cycle }) {
    const terms = cycleTerms(books, cycle);
    const coverCents = toCents(terms.parameters['fees.shortCover']);
    const allocationCents = toCents(terms.parameters['fees.longAllocation']);
    const fees = new Map<string, number>();

    const cusips = books.accounts.cusips();
    for (let from = 0; from < cusips.length; from += BLOCK_SECURITIES) {
      const plans = cusips.slice(from, from + BLOCK_SECURITIES).map((cusip) => planCycle(books, cusip, terms));
      if (coverCents + allocationCents > 0) for (const plan of plans) addFees(fees, plan, coverCents, allocationCents);
      yield* record(books, plans, terms);
      yield* passOnReceipts(books, plans);
    }
    yield* inBlocks(
      [...fees].map(([member, amountCents]) => ({ member, amountCents })).filter(({ amountCents }) => amountCents > 0),
      (rows) => ({ type: 'MoneyPosted', line: 'fees', reason: 'covers and allocations', rows }),
    );
    yield* shrinkAllNotices(books);
    if (cycle === 'night') yield* assignLiabilities(books);
    yield { type: 'CycleCompleted', cycle };
  },
};
