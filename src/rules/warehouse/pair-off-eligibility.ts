// SR-NSCC-2013-11: which items take part in Pair Off.

import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { Books } from '../../../projections/books.ts';
import { isUnderCorporateAction } from '../corporate-actions/standing.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import type { Parameters } from '../rulebook/parameters.ts';
import { isBetweenMembers } from './items.ts';

type Exclusion = Parameters['pairOff.exclusions'][number];

export type Bar =
  | 'not-open'
  | 'party-in-default'
  | 'deliverer-not-designated'
  | 'receiver-not-designated'
  | 'marked-to-end'
  | 'unadjusted'
  | Exclusion;

/** For one security and day: what keeps an item out, if anything. */
export function barsIn(books: Books, cusip: string, date: string): (item: Item) => Bar | undefined {
  const security = books.reference.security(cusip);
  const isUnderAction = isUnderCorporateAction(books, cusip);
  const accounts = new Set(books.warehouse.pairingAccounts);
  const exclusions = parametersOn(books, date)['pairOff.exclusions'];

  const excludes: Record<Exclusion, (item: Item) => boolean> = {
    // (1) A mutual fund, a when-issued security, or part of a syndicate.
    'mutual-fund': () => security.class === 'mutual-fund',
    'when-issued': () => security.whenIssued,
    syndicate: () => security.syndicate,
    // (2) An ACATS Receive and Deliver Instruction.
    acats: (item) => item.source === 'acats',
    // (3) Subject to a corporate action when Pair Off runs.
    'corporate-action': () => isUnderAction,
    // (4) Sent to the depository as a pending delivery.
    'pending-delivery': (item) => item.delivererMark === 'deliver' || item.receiverMark === 'deliver',
  };
  const ending = (mark: Item['delivererMark']): boolean => mark === 'close' || mark === 'cancel';

  return (item) => {
    if (item.status !== 'open') return 'not-open';
    if (!isBetweenMembers(books, item)) return 'party-in-default';
    // Both parties must have designated it. An item-level choice beats the account-level one (note 6).
    if (!(item.delivererPairsOff ?? accounts.has(item.deliverer))) return 'deliverer-not-designated';
    if (!(item.receiverPairsOff ?? accounts.has(item.receiver))) return 'receiver-not-designated';
    if (ending(item.delivererMark) || ending(item.receiverMark)) return 'marked-to-end';
    return item.unadjusted ? 'unadjusted' : exclusions.find((exclusion) => excludes[exclusion](item));
  };
}
