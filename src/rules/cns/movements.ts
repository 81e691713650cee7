import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { MAX_UNSETTLED } from '../limits.ts';
import { MAX_MEMBERS } from '../reference.ts';
import { type Refusal, refuse, unknownNames, unknownSecurity } from '../refusal.ts';
import type { Screening } from '../screening.ts';

type Movement = EventOf<'DepositoryMovementBatch'>['rows'][number];

/** Deposits and withdrawals, each judged against the inventory that the rows before it left. */
export function* depositoryMovements(
  books: Books,
  { rows }: EventOf<'DepositoryMovementBatch'>,
  screening: Screening,
): Generator<Outcome> {
  const withdrawing = new Set(rows.filter(({ quantity }) => quantity < 0).map(({ cusip }) => cusip));
  const { cusips, members } = books.reference;
  const holding = (cusip: string, member: string): number =>
    cusips.indexOf(cusip) * MAX_MEMBERS + members.indexOf(member);
  const movedByHolding = new Map<number, number>();
  const movedBySecurity = new Map<string, number>();

  function impossible({ member, cusip, quantity }: Movement): Refusal | undefined {
    if (quantity >= 0) {
      const deposited = books.inventory.deposited(cusip) + (movedBySecurity.get(cusip) ?? 0);
      if (deposited + quantity <= MAX_UNSETTLED) return undefined;
      return refuse('amount-too-large', `the depository would hold over 4,000 trillion shares of ${cusip}`);
    }
    const free = books.inventory.free(cusip, member) + (movedByHolding.get(holding(cusip, member)) ?? 0);
    if (free + quantity >= 0) return undefined;
    return refuse('insufficient-inventory', `${member} withdraws ${-quantity} of ${cusip} and holds ${free}`);
  }

  /** A member that has retired can still take its shares away. */
  function barred(movement: Movement): Refusal | undefined {
    const refusal = unknownNames(books, movement);
    const isLeaving = refusal?.code === 'not-a-member' && books.memberships.endOf(movement.member) === 'retired';
    return isLeaving && movement.quantity < 0 ? unknownSecurity(books, movement.cusip) : refusal;
  }

  rows.forEach((movement, row) => {
    if (!screening.admits(row, barred(movement) ?? impossible(movement))) return;
    const { member, cusip, quantity } = movement;
    movedBySecurity.set(cusip, (movedBySecurity.get(cusip) ?? 0) + quantity);
    if (!withdrawing.has(cusip)) return;
    movedByHolding.set(holding(cusip, member), (movedByHolding.get(holding(cusip, member)) ?? 0) + quantity);
  });
  if (screening.skipped.length < rows.length) yield { type: 'MovementsAccepted', skipped: screening.skipped };
}
