// What the warehouse has passed on for a day that has not been paid for, and is therefore not yet guaranteed.

import { formatCents, sum } from '../../../events/amounts.ts';
import type { Finding } from '../../../events/outcomes/findings.ts';
import { isFinding } from '../../../events/outcomes/findings.ts';
import { concerns } from '../../../events/parties.ts';
import type { EventOf, RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { BALANCE_ORDER_CASH } from '../../../projections/unpaid.ts';
import type { Log } from '../../log/log.ts';
import { sharesOfCash } from '../../rules/membership/ceasing-to-act.ts';
import { inBlocks } from '../../rules/rule.ts';
import { isBetweenMembers, pairingCents } from '../../rules/warehouse/items.ts';

/** From the close before the last, whose servicing is for the day to come. */
const servicedAfter = async (log: Log, books: Books): Promise<number> =>
  (await log.closes(books.position)).at(-2)?.position ?? log.first;

/** Everybody's, if no member is given. Those of an earlier defaulter have been taken out already. */
export async function findUnpaidItems(
  log: Log,
  books: Books,
  member?: string,
): Promise<EventOf<'UnpaidObligationsFound'>[]> {
  const found: EventOf<'UnpaidObligationsFound'>[] = [];
  for await (const { event } of log.events(await servicedAfter(log, books), books.position, ['ObligationsSentToCns'])) {
    if (event.type !== 'ObligationsSentToCns' || books.day.hasPassed(event.joins)) continue;
    const rows = event.rows.filter((item) => concerns(item, { member }) && isBetweenMembers(books, item));
    if (rows.length > 0) found.push({ type: 'UnpaidObligationsFound', date: event.date, joins: event.joins, rows });
  }
  return found;
}

const CASH = ['ObligationsPairedOff', 'MoneyPosted', 'UnpaidCashFound', 'DayClosed'];

export async function findUnpaidCash(log: Log, books: Books, member: string): Promise<Finding[]> {
  const found: Finding[] = [];
  const note = (cusip: string | undefined, cents: number, rows: RowOf<'UnpaidCashFound'>[]): void => {
    if (cents !== 0) found.push({ type: 'UnpaidCashFound', member, cusip, amount: formatCents(cents), rows });
  };
  const own = (rows: readonly RowOf<'MoneyPosted'>[]): number =>
    sum(rows, (row) => (row.member === member ? row.amountCents : 0));
  let isAfterClose = (await log.closes(books.position)).length === 0 || log.first > 0;
  for await (const { event } of log.events(await servicedAfter(log, books), books.position, CASH)) {
    if (event.type === 'DayClosed') isAfterClose = true;
    else if (event.type === 'ObligationsPairedOff') {
      for (const [index, { cusip, deliverer, receiver }] of event.rows.entries())
        if (deliverer === member) note(cusip, pairingCents(event.rows, index), [{ member: receiver, weight: 1 }]);
    } else if (event.type === 'UnpaidCashFound' && isAfterClose) {
      // An earlier default of the same day has taken this much out already.
      note(event.cusip, own(sharesOfCash(event)), [{ member: event.member, weight: 1 }]);
    } else if (
      event.type === 'MoneyPosted' &&
      event.line === 'warehouse' &&
      !books.day.hasPassed(event.payable ?? '')
    ) {
      // Netted cash is with all on its other side, in proportion [A].
      const cents = [BALANCE_ORDER_CASH, 'pair off'].includes(event.reason) ? 0 : own(event.rows);
      const opposite = event.rows.filter(({ amountCents }) => amountCents * cents < 0);
      note(
        event.cusip,
        cents,
        opposite.map((row) => ({ member: row.member, weight: Math.abs(row.amountCents) })),
      );
    }
  }
  return found;
}

export async function findTransfers(log: Log, books: Books, member: string): Promise<Finding[]> {
  const after = (await log.closes(books.position)).at(-1)?.position ?? log.first;
  const rows: RowOf<'TransfersFound'>[] = [];
  for await (const { event } of log.events(after, books.position, ['PositionsJournalled'])) {
    if (event.type !== 'PositionsJournalled' || event.reason !== 'acats' || event.rows[0].subAccount !== 'S') continue;
    const [{ member: deliverer }, { member: receiver, cusip, quantity }] = event.rows;
    if (deliverer === member || receiver === member) rows.push({ cusip, deliverer, receiver, quantity });
  }
  return [...inBlocks(rows, (rows) => ({ type: 'TransfersFound', rows }))].filter(isFinding);
}
