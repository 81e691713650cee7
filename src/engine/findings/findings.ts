// Some rules need what the books no longer hold. The engine looks it up in the log, and records what it found.

import type { Finding } from '../../../events/outcomes/findings.ts';
import { isFinding } from '../../../events/outcomes/findings.ts';
import type { SubmissionEvent } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { decodeRecord } from '../../log/chain/chain.ts';
import type { Log } from '../../log/log.ts';
import type { LogRecord } from '../../log/stores/store.ts';
import { isLateSplit } from '../../rules/corporate-actions/announcements.ts';
import { ceaseToAct } from '../../rules/membership/ceasing-to-act.ts';
import { rulebookRevision } from '../../rules/rulebook/editions.ts';
import { isLateSplit as wasLateSplit } from '../../rules/superseded/revision-2/announcements.ts';
import { isOn } from '../../rules/superseded/switches.ts';
import type { UsedIds } from '../duplicates/used-ids.ts';
import { findEarlierActions } from './earlier-revisions.ts';
import { findOldShares } from './old-shares.ts';
import { findMoves } from './superseded-moves.ts';
import { findTrades } from './trades.ts';
import { findTransfers, findUnpaidCash, findUnpaidItems } from './unpaid.ts';

export const needsFindings = (books: Books, event: SubmissionEvent): boolean =>
  event.type === 'TradeReversalBatch' ||
  (event.type === 'CeaseToAct' && !ceaseToAct.refusal(books, event)) ||
  (event.type === 'StockSplit' && (isOn(books, 'keepsLineages') ? isLateSplit : wasLateSplit)(books, event)) ||
  (event.type === 'RulebookRevision' &&
    event.revision > 2 &&
    !isOn(books, 'keepsLineages') &&
    !rulebookRevision.refusal(books, event));

/** Everything up to the books' position must be in the log. */
export async function findingsFor(ids: UsedIds, books: Books, event: SubmissionEvent): Promise<Finding[]> {
  if (!needsFindings(books, event)) return [];
  if (event.type === 'TradeReversalBatch') return findTrades(ids, books, event.rows);
  if (event.type === 'CeaseToAct')
    return [
      ...(await findUnpaidItems(ids.log, books, event.member)),
      ...(await findUnpaidCash(ids.log, books, event.member)),
      ...(await findTransfers(ids.log, books, event.member)),
    ];
  if (event.type !== 'StockSplit') return findEarlierActions(ids.log, books);
  return [await (isOn(books, 'keepsLineages') ? findOldShares(ids.log, books, event) : findMoves(ids, books, event))];
}

/** A day's export lacks the earlier days, so there what was found is taken from the day's own sealed record. */
export const findingsOnRecord = (log: Log, commit: readonly LogRecord[]): Finding[] | undefined =>
  log.first === 0
    ? undefined
    : commit
        .filter(isFindingRecord)
        .map((record) => decodeRecord(record).event)
        .filter(isFinding);

const isFindingRecord = ({ type }: LogRecord): boolean => isFinding({ type });
