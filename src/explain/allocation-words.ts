import { sum } from '../../events/amounts.ts';
import type { Basis } from '../rules/cns/claims.ts';
import type { CycleExplanation, QueuePlace } from './queue.ts';
import { counted, grouped, sentence } from './words.ts';

type Facts = Omit<CycleExplanation, 'summary'>;

export const RULES: Record<Basis, string> = {
  reorganization: 'VII.E.4(a)',
  'buy-in': 'VII.E.3, E.4(b) and (c)',
  'id-net': 'VII.E.4(d)(i)',
  'index-receipt': 'VII.E.4(d)(ii)',
  'priority-override': 'VII.E.2, E.4(e)',
  'standing-priority': 'VII.E.1, E.4(e)',
  'no-request': 'VII.E.4(e)',
  'loan-return': 'Addendum C step 5',
  acats: 'XVIII',
};

function standing({ basis, group, level }: QueuePlace): string {
  switch (basis) {
    case 'reorganization':
      return 'a long in a reorganization sub-account';
    case 'buy-in':
      return `a Buy-In Notice expiring ${group === 'b' ? 'that day' : 'the next day'}`;
    case 'id-net':
      return 'an ID Net agency account';
    case 'index-receipt':
      return 'index-receipt components';
    case 'priority-override':
      return `a Priority Override at level ${level}`;
    case 'standing-priority':
      return `a Standing Priority Request at level ${level}`;
    case 'no-request':
      return `no priority request (level ${level})`;
    case 'loan-return':
      return 'a loan, which is repaid last';
    case 'acats':
      return 'an ACATS receive';
  }
}

/** The first thing that tells two places apart. */
function whyAhead(ahead: QueuePlace, behind: QueuePlace): string {
  if (ahead.group !== behind.group || ahead.level !== behind.level) {
    return `it had ${standing(ahead)}, against ${standing(behind)}`;
  }
  if (ahead.age !== behind.age) return `its long was older (${counted(ahead.age, 'day')} against ${behind.age})`;
  return 'with equal priority and age, it had the lower random draw';
}

const available = ({ delivered, borrowed }: Facts): string =>
  borrowed === 0
    ? `${counted(delivered, 'share')} delivered`
    : delivered === 0
      ? `${counted(borrowed, 'share')} borrowed`
      : `${counted(delivered, 'share')} delivered and ${grouped(borrowed)} borrowed`;

export function summaryOf(facts: Facts): string {
  const delivered = sum(facts.apart, ({ subAccount, moved }) => (subAccount === 'S' ? moved : 0));
  return [
    facts.apart.some(({ subAccount }) => subAccount === 'S') &&
      `ACATS, which settles first and apart, moved ${counted(delivered, 'share')}.`,
    facts.apart.some(({ subAccount }) => subAccount === 'G' || subAccount === 'H') &&
      'What is frozen under the offer took no part.',
    queueSummary(facts),
  ]
    .filter(Boolean)
    .join(' ');
}

function queueSummary(facts: Facts): string {
  const { queue, ranOutAt, delivered, borrowed } = facts;
  if (queue.length === 0) return facts.apart.length > 0 ? 'Nobody else was long.' : 'Nobody was long.';
  if (delivered + borrowed === 0)
    return `No short delivered, so all ${counted(
      sum(queue, ({ wanted }) => wanted),
      'share',
    )} stayed owed.`;
  const butLoans = queue.some(({ received, wanted }) => received < wanted)
    ? ' but the loans, which borrowed shares never repay'
    : '';
  if (ranOutAt === null) return `The ${available(facts)} filled every long${butLoans}.`;
  const { member, received, wanted } = queue[ranOutAt - 1];
  return `The ${available(facts)} ran out at rank ${ranOutAt} of ${queue.length}, where ${member} received ${grouped(received)} of ${grouped(wanted)}.`;
}

function whyShort(cycle: Facts, missed: QueuePlace): string {
  if (cycle.delivered + cycle.borrowed === 0) return 'no short delivered any';
  const ahead = cycle.queue.findLast(
    (place) => place.rank < missed.rank && place.received > 0 && place.member !== missed.member,
  );
  const passedOver = missed.subAccount === 'C' && cycle.borrowed > 0 ? ', and borrowed shares never repay a loan' : '';
  if (!ahead) return `only ${available(cycle)} could be allocated${passedOver}`;
  return `the ${available(cycle)} ran out, and ${ahead.member} ranked ahead because ${whyAhead(ahead, missed)}${passedOver}`;
}

function memberIn(cycle: Facts, member: string): string | undefined {
  const own = cycle.queue.filter((place) => place.member === member);
  if (own.length === 0) return undefined;
  const wanted = counted(
    sum(own, (place) => place.wanted),
    'share',
  );
  const missed = own.find((place) => place.received < place.wanted);
  if (!missed)
    return `in the ${cycle.cycle} cycle ${member} received all its ${wanted}, at rank ${own[0].rank} of ${cycle.queue.length} with ${standing(own[0])}`;
  const received = sum(own, (place) => place.received);
  return `in the ${cycle.cycle} cycle ${member} received ${received === 0 ? 'none' : grouped(received)} of its ${wanted}: ${whyShort(cycle, missed)}`;
}

function apartIn({ cycle, apart }: Facts, member: string): string[] {
  return apart
    .filter((place) => place.member === member)
    .map(({ subAccount, quantity, moved }) => {
      const shares = counted(Math.abs(quantity), 'share');
      if (subAccount === 'R')
        return `in the ${cycle} cycle ${member} received ${grouped(moved)} of its ${shares} under ACATS, which only ACATS deliveries fill`;
      if (subAccount === 'S')
        return `in the ${cycle} cycle ${member} delivered ${grouped(moved)} of its ${shares} under ACATS, ahead of any other short`;
      return `in the ${cycle} cycle its ${shares} in ${subAccount} were frozen, awaiting the offer's result`;
    });
}

/** "Why did they get shares and we did not?", a sentence for each cycle in which the member was long. */
export function answerFor(cycles: readonly CycleExplanation[], member?: string): string {
  if (cycles.length === 0) return 'No cycle has run.';
  if (member === undefined)
    return cycles.map(({ cycle, summary }) => `${cycle === 'night' ? 'Night' : 'Day'} cycle: ${summary}`).join(' ');
  const sentences = cycles
    .flatMap((cycle) => [...apartIn(cycle, member), memberIn(cycle, member) ?? []].flat())
    .map(sentence);
  const wasShort = cycles.some(({ shorts }) => shorts.some((short) => short.member === member));
  return (
    sentences.join(' ') ||
    `${member} was ${wasShort ? 'short, and ' : ''}not long in any cycle, so it was not in the queue.`
  );
}
