// The id of an Obligation or a Buy-In Notice also names it in the books, where two senders' ids may be the same. The
// later one is then entered under a label of the house's, and its sender may go on quoting its own id [A].

import { hash } from 'node:crypto';
import type { Outcome, SubmissionEvent } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import type { Lookups } from './screening.ts';

/** In the form that the warehouse keeps for itself, so that no item can be submitted under it. */
const LABEL = 'OW-RELABELED-';

/** It depends on no position, so that a what-if gives the same. */
const labelOf = (id: string, sender = ''): string =>
  LABEL + BigInt(`0x${hash('sha256', `${sender}\n${id}`).slice(0, 32)}`);

/** What to call the item or notice that a submission enters, if not by its id. */
export function labelFor(event: SubmissionEvent, { isIdTaken, sender }: Lookups): string | undefined {
  if (event.type !== 'Obligation' && event.type !== 'BuyInNotice') return undefined;
  return isIdTaken || (sender !== undefined && event.id.startsWith(LABEL)) ? labelOf(event.id, sender) : undefined;
}

export function relabeled(outcome: Outcome, label: string | undefined): Outcome {
  if (label === undefined) return outcome;
  if (outcome.type === 'BuyInNoticed') return { ...outcome, notice: label };
  return outcome.type === 'ObligationsEntered'
    ? { ...outcome, rows: outcome.rows.map((row) => ({ ...row, id: label })) }
    : outcome;
}

/** Where a member quotes its own id for an item or notice that has a label, puts the label in its place. */
export function resolveSenderIds(
  books: Books,
  event: SubmissionEvent,
  { sender, keysOfRow }: Lookups,
): SubmissionEvent {
  // A repeat is compared as it was sent. The operator quotes the books' own names.
  if (sender === undefined || keysOfRow.size > 0) return event;
  if ('obligation' in event && event.obligation !== undefined) {
    const obligation = labelOf(event.obligation, sender);
    return books.warehouse.item(obligation) ? { ...event, obligation } : event;
  }
  if (!('notice' in event)) return event;
  const notice = labelOf(event.notice, sender);
  return books.buyIns.open().some((open) => open.notice === notice) ? { ...event, notice } : event;
}
