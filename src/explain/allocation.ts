// Why a cycle allocated as it did. The queue is the cycle's own plan, made again on the books as they stood.

import { sum } from '../../events/amounts.ts';
import type { Cycle } from '../../events/values.ts';
import type { Books } from '../../projections/books.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { requireKnownRules } from '../engine/deciding/known-rules.ts';
import { NotFoundError } from '../errors.ts';
import { booksAt, dayAnywhere } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { eventsAbout } from '../reports/one-security.ts';
import { ranked } from '../rules/cns/allocation.ts';
import { AFTER_EVERY_LEVEL } from '../rules/cns/claims.ts';
import { allocationDraws, cycleTerms, planCycle } from '../rules/cns/cycle-plan.ts';
import { exemptionsIn } from '../rules/cns/delivery.ts';
import { poolOf } from '../rules/cns/transfers.ts';
import { answerFor, RULES, summaryOf } from './allocation-words.ts';
import type { CycleExplanation, QueuePlace, ShortPlace } from './queue.ts';

function explainCycle(books: Books, cusip: string, cycle: Cycle): CycleExplanation {
  const terms = cycleTerms(books, cycle);
  const { acats, deliveries, places, loans } = planCycle(books, cusip, terms, true);
  const positions = books.accounts.positionsIn(cusip);
  const drawOf = allocationDraws(terms, cusip);
  const queue = ranked(places, drawOf).map(
    ({ claim, fromDeliveries, fromLoans }, index): QueuePlace => ({
      rank: index + 1,
      member: claim.member,
      subAccount: claim.subAccount,
      group: claim.group,
      level: claim.group === 'e' && claim.level !== AFTER_EVERY_LEVEL ? claim.level : null,
      age: claim.age,
      draw: drawOf(claim.member),
      wanted: claim.wanted,
      received: fromDeliveries + fromLoans,
      borrowed: fromLoans,
      basis: claim.basis,
      earnedBy: claim.earnedBy ?? null,
      rule: RULES[claim.basis],
    }),
  );
  const shorts = positions
    .filter(({ quantity, subAccount }) => quantity < 0 && subAccount === 'A')
    .map(
      ({ member, quantity }): ShortPlace => ({
        member,
        owed: -quantity,
        free: books.inventory.free(cusip, member),
        delivered: deliveries.find((delivery) => delivery.member === member)?.quantity ?? 0,
        exemptedBy: exemptionsIn(books, cusip, member, terms).find(({ level }) => level > 0)?.position ?? null,
      }),
    );
  const moved = [
    ...acats.deliveries,
    ...acats.places.map(({ claim, fromDeliveries }) => ({ ...claim, quantity: fromDeliveries })),
  ];
  const apart = positions
    .filter((position) => poolOf(books, cusip, position) !== 'general')
    .map(({ member, subAccount, quantity }) => ({
      member,
      subAccount,
      quantity,
      moved: moved.find((each) => each.member === member && each.subAccount === subAccount)?.quantity ?? 0,
    }));
  const facts = {
    cycle,
    position: books.position,
    delivered: sum(deliveries, ({ quantity }) => quantity),
    borrowed: sum(loans, ({ quantity }) => quantity),
    ranOutAt:
      queue.find(({ received, wanted, subAccount }) => received < wanted && (loans.length === 0 || subAccount !== 'C'))
        ?.rank ?? null,
    queue,
    shorts,
    apart,
    loans: loans.map(({ member, quantity, lender }) => ({
      member,
      quantity,
      offered: lender.quantity,
      draw: lender.draw,
      factor: lender.factor.toDecimalPlaces(6).toFixed(),
      offeredAt: lender.position,
    })),
  };
  return { ...facts, summary: summaryOf(facts) };
}

export interface AllocationExplanation {
  readonly date: string;
  readonly cusip: string;
  readonly symbol: string | null;
  readonly member: string | null;
  /** The short answer: for the member, if one was named. */
  readonly answer: string;
  readonly rule: string;
  readonly cycles: readonly CycleExplanation[];
  readonly markings: readonly Marking[];
}

export interface AllocationQuestion {
  readonly date: string;
  readonly cusip: string;
  readonly member?: string;
}

export async function explainAllocation(
  log: Log,
  { date, cusip, member }: AllocationQuestion,
): Promise<AllocationExplanation> {
  const span = await dayAnywhere(log, date);
  const books = await booksAt(log, span.after);
  const cycles: CycleExplanation[] = [];
  // A cycle that was refused has no `CycleCompleted` before the next submission.
  let planned: CycleExplanation | undefined;
  for await (const recorded of eventsAbout(log, books, cusip, span)) {
    const { event } = recorded;
    books.applyAlone(recorded);
    if (event.type === 'CycleCompleted' && planned) cycles.push(planned);
    if (event.type !== 'RunCycle') continue;
    requireKnownRules(books);
    planned = books.day.open && books.reference.cusips.has(cusip) ? explainCycle(books, cusip, event.cycle) : undefined;
  }
  if (!books.reference.cusips.has(cusip)) throw new NotFoundError(`security ${cusip} was not listed by ${date}`);
  if (member && !books.reference.members.has(member))
    throw new NotFoundError(`member ${member} was not registered by ${date}`);
  return {
    date,
    cusip,
    symbol: books.reference.security(cusip).symbol ?? null,
    member: member ?? null,
    answer: answerFor(cycles, member),
    rule: 'Procedure VII.E.4: by priority group (and level within group e), then the oldest long, then the lowest draw.',
    cycles,
    markings: await log.markings(),
  };
}
