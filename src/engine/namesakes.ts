// The id of an Obligation or a Buy-In Notice names it in the books, where two senders' ids may be the same. The later
// one is then entered under a number of the house's, and its sender may go on quoting its own id.
import { hash } from 'node:crypto';
import type { Origin } from '../../events/published.ts';
import type { Outcome, SubmissionEvent } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import type { Met } from './used-ids.ts';

/** In the form that the warehouse keeps for itself, so that no item can be submitted under it. */
const LABEL = 'OW-RELABELED-';

/** It depends on no position, so that a what-if gives the same. */
const labelOf = (id: string, origin: Origin | undefined): string =>
  LABEL + BigInt(`0x${hash('sha256', `${origin?.sender ?? ''}\n${id}`).slice(0, 32)}`);

/** What to call the item or notice that a submission enters, if not by its id. */
export function labelFor(event: SubmissionEvent, origin: Origin | undefined, { isNamesake }: Met): string | undefined {
  if (event.type !== 'Obligation' && event.type !== 'BuyInNotice') return undefined;
  return isNamesake || (origin?.sender !== undefined && event.id.startsWith(LABEL))
    ? labelOf(event.id, origin)
    : undefined;
}

export function relabeled(outcome: Outcome, label: string | undefined): Outcome {
  if (label === undefined) return outcome;
  if (outcome.type === 'BuyInNoticed') return { ...outcome, notice: label };
  return outcome.type === 'ObligationsEntered'
    ? { ...outcome, rows: outcome.rows.map((row) => ({ ...row, id: label })) }
    : outcome;
}

/** The submission as the rules take it: about its sender's own item or notice, where that has a label. */
export function asMeant(books: Books, event: SubmissionEvent, origin: Origin | undefined, met: Met): SubmissionEvent {
  // A repeat is compared as it was sent. The operator quotes the books' own names.
  if (origin?.sender === undefined || met.keysOfRow.size > 0) return event;
  if ('obligation' in event && event.obligation !== undefined) {
    const obligation = labelOf(event.obligation, origin);
    return books.warehouse.item(obligation) ? { ...event, obligation } : event;
  }
  if (!('notice' in event)) return event;
  const notice = labelOf(event.notice, origin);
  return books.buyIns.open().some((open) => open.notice === notice) ? { ...event, notice } : event;
}
