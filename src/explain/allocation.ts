// Why a cycle allocated as it did. The queue is the cycle's own plan, made again on the books as they stood.
import { sum } from '../../events/amounts.ts';
import type { PriorityGroup } from '../../events/outcomes/cns.ts';
import type { Cycle, SubAccount } from '../../events/values.ts';
import type { Books } from '../../projections/books.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { NotFoundError } from '../errors.ts';
import { decodeRecord } from '../log/chain.ts';
import { booksAt, dayAnywhere, requireKnownRules } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { ranked } from '../rules/cns/allocation.ts';
import { AFTER_EVERY_LEVEL, type Basis } from '../rules/cns/claims.ts';
import { allocationDraws, cycleTerms, planCycle } from '../rules/cns/cycle-plan.ts';
import { exemptionOf } from '../rules/cns/delivery.ts';
import { answerFor, RULES, summaryOf } from './allocation-words.ts';

export interface QueuePlace {
  readonly rank: number;
  readonly member: string;
  readonly subAccount: SubAccount;
  readonly group: PriorityGroup;
  /** The priority code in group e. Null in other groups, and for a loan, which ranks after every level. */
  readonly level: number | null;
  readonly age: number;
  readonly draw: number;
  readonly wanted: number;
  readonly received: number;
  /** The part of `received` that came from Stock Borrow. */
  readonly borrowed: number;
  readonly basis: Basis;
  /** The log position of the submission that earned the place. */
  readonly earnedBy: number | null;
  readonly rule: string;
}

export interface ShortPlace {
  readonly member: string;
  readonly owed: number;
  readonly free: number;
  readonly delivered: number;
  /** The log position of the exemption that applied. */
  readonly exemptedBy: number | null;
}

export interface CycleExplanation {
  readonly cycle: Cycle;
  /** The log position of its RunCycle. */
  readonly position: number;
  readonly delivered: number;
  readonly borrowed: number;
  /** The rank of the first place that was not filled, other than a loan that borrowed shares passed over. */
  readonly ranOutAt: number | null;
  readonly summary: string;
  readonly queue: readonly QueuePlace[];
  readonly shorts: readonly ShortPlace[];
  /** In the order in which the lenders were used. */
  readonly loans: readonly {
    member: string;
    quantity: number;
    offered: number;
    draw: number;
    factor: string;
    offeredAt: number;
  }[];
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

function explainCycle(books: Books, cusip: string, cycle: Cycle): CycleExplanation {
  const terms = cycleTerms(books, cycle);
  const { deliveries, places, loans } = planCycle(books, cusip, terms, true);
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
  const shorts = books.accounts
    .positionsIn(cusip)
    .filter(({ quantity }) => quantity < 0)
    .map(({ member, quantity }): ShortPlace => {
      const exemption = exemptionOf(books, cusip, member, terms.day.date);
      return {
        member,
        owed: -quantity,
        free: books.inventory.free(cusip, member),
        delivered: deliveries.find((delivery) => delivery.member === member)?.quantity ?? 0,
        exemptedBy: exemption?.level ? exemption.position : null,
      };
    });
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
  for await (const commit of log.commits(span.after, span.through)) {
    for (const record of commit) {
      const recorded = decodeRecord(record);
      books.apply(recorded);
      const ran = recorded.event.type === 'RunCycle' && commit.at(-1)?.type === 'CycleCompleted';
      if (!ran || recorded.event.type !== 'RunCycle' || !books.reference.cusips.has(cusip)) continue;
      requireKnownRules(books);
      cycles.push(explainCycle(books, cusip, recorded.event.cycle));
    }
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
