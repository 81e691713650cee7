// What the parties to an item can do with it, and what the house announces.

import { divideRounded, toCents } from '../../../events/amounts.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import { untimely } from '../day/today.ts';
import { notAMember, type Refusal, refuseIf } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { notInStatus, onItem } from './on-item.ts';
import { reclaim, reclaimTerms } from './reclaims.ts';

type Instruction = EventOf<'WarehouseInstruction'>;

const sideOf = (item: Item, member: string) => (member === item.deliverer ? 'deliverer' : 'receiver');

function outOfOrder(item: Item, { member, instruction }: Instruction): Refusal | undefined {
  if (item.status === 'uncompared' && instruction === 'cancel') {
    return refuseIf(
      member !== item.submitter,
      'not-the-submitter',
      `only its submitter can cancel ${item.id}; ${member} can DK it`,
    );
  }
  return (
    notInStatus(item, 'open') ??
    refuseIf(
      instruction === 'withdraw' && !item[`${sideOf(item, member)}Mark`],
      'nothing-to-withdraw',
      `${member} has not marked ${item.id}`,
    )
  );
}

/** The submitter can cancel an uncompared item. Cancelling or closing an open one takes both parties [A]. */
function instructed(item: Item, { member, instruction }: Instruction): Item {
  if (item.status === 'uncompared') return { ...item, status: 'cancelled' };
  if (instruction === 'exclude-from-cns') return { ...item, excludeFromCns: true };
  if (instruction === 'exclude-from-recaps') return { ...item, excludeFromRecaps: true };
  const marked = { ...item, [`${sideOf(item, member)}Mark`]: instruction === 'withdraw' ? undefined : instruction };
  const agreed = marked.delivererMark === marked.receiverMark ? marked.delivererMark : undefined;
  if (agreed === 'cancel') return { ...marked, status: 'cancelled' };
  return agreed === 'close' ? { ...marked, status: 'closed', reason: 'agreement' } : marked;
}

const onLiveItem = onItem<Instruction>({
  refusal: outOfOrder,
  outcome: (item, instruction) => ({ type: 'ObligationInstructed', rows: [instructed(item, instruction)] }),
});

const ruleFor = ({ instruction }: Instruction): Rule<Instruction> => (instruction === 'reclaim' ? reclaim : onLiveItem);

export const warehouseInstruction: Rule<Instruction> = {
  refusal: (books, instruction) => ruleFor(instruction).refusal(books, instruction),
  outcomes: (books, instruction) => ruleFor(instruction).outcomes(books, instruction),
};

/** The money changes hands between the parties, so the warehouse only keeps what remains. */
export const obligationDelivery = onItem<EventOf<'ObligationDelivery'>>({
  refusal: (item, { quantity = item.quantity, money }) =>
    notInStatus(item, 'open') ??
    refuseIf(
      quantity > item.quantity || (money !== undefined && toCents(money) > item.moneyCents),
      'exceeds-remainder',
      `the delivery is for more shares or money than remain on ${item.id}`,
    ),
  outcome(item, { quantity = item.quantity, money }, books) {
    const proRata = Number(divideRounded(BigInt(item.moneyCents) * BigInt(quantity), BigInt(item.quantity)));
    const remainder = {
      quantity: item.quantity - quantity,
      moneyCents: item.moneyCents - (money === undefined ? proRata : toCents(money)),
    };
    const unmarked = {
      ...item,
      delivererMark: item.delivererMark === 'deliver' ? undefined : item.delivererMark,
      receiverMark: item.receiverMark === 'deliver' ? undefined : item.receiverMark,
    };
    return {
      type: 'ObligationDelivered',
      reclaimable: reclaimTerms(
        books,
        item,
        quantity,
        item.moneyCents - (remainder.quantity > 0 ? remainder.moneyCents : 0),
      ),
      rows: [{ ...unmarked, ...(remainder.quantity > 0 ? remainder : { status: 'settled' }) }],
    };
  },
});

const itemDesignation = onItem<{ member: string; obligation: string; eligible: boolean }>({
  refusal: (item) => notInStatus(item, 'open'),
  outcome: (item, { member, eligible }) => ({
    type: 'ObligationInstructed',
    rows: [{ ...item, [`${sideOf(item, member)}PairsOff`]: eligible }],
  }),
});

/** SR-NSCC-2013-11, note 6: by account with opt-outs, or item by item. */
export const pairOffDesignation: Rule<EventOf<'PairOffDesignation'>> = {
  refusal: (books, { member, eligible, obligation }) =>
    obligation === undefined
      ? notAMember(books, member)
      : itemDesignation.refusal(books, { member, eligible, obligation }),
  outcomes: (books, { member, eligible, obligation }) =>
    obligation === undefined
      ? [{ type: 'PairOffAccountDesignated', member, eligible }]
      : itemDesignation.outcomes(books, { member, eligible, obligation }),
};

export const announcement = (kind: 'recaps' | 'no-pair-off'): Rule<{ date: string }> => ({
  refusal: (books, { date }) => untimely(books, date),
  outcomes: (_books, { date }) => [{ type: 'WarehouseDayAnnounced', date, kind }],
});
