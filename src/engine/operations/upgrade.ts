import { pack } from '../../../events/batching.ts';
import type { Origin } from '../../../events/published.ts';
import type { Books } from '../../../projections/books.ts';
import type { Entitlements } from '../../../projections/corporate-actions.ts';
import { isLive } from '../../../projections/obligation-warehouse.ts';
import { InputError } from '../../errors.ts';
import { firstFew } from '../../first-few.ts';
import { editionOf } from '../../rules/calendar/calendar.ts';
import { hasDueBills } from '../../rules/corporate-actions/dividend-dates.ts';
import { comingDate } from '../../rules/day/today.ts';
import { REVISION } from '../../rules/rulebook/edition.ts';
import { revisionOver } from '../../rules/rulebook/editions.ts';
import { revisionOf } from '../../rules/superseded/revised.ts';
import type { Writer } from '../writing/writer.ts';

export interface UpgradeResult {
  /** The revision that the log was at, and the one that it is at now. They are equal if there was nothing to do. */
  readonly previousRevision: number;
  readonly revision: number;
  /** The first settlement day under it, if it was adopted just now and the log has had a day. */
  readonly firstDate: string | null;
  /** What could not be carried over. It is left out where there is nothing. */
  readonly warnings?: readonly string[];
}

/** What is still open, and was decided in a way that an upgrade does not undo. */
function notCarriedOver(books: Books, from: number): string[] {
  const unpaid = books.corporateActions
    .all()
    .flatMap(({ entitlements }) => entitlements.filter(({ payableDate }) => !books.day.hasPassed(payableDate)));
  const named = (dividends: readonly Entitlements[]): string =>
    firstFew(dividends.map(({ cusip, recordDate }) => `${cusip} of ${recordDate}`));
  const closed = unpaid.filter((each) => !each.lateThrough && !each.outsideCns);
  const withDueBills = unpaid.filter((each) => hasDueBills(books, each));
  const items = books.warehouse.cusips().flatMap((cusip) => books.warehouse.itemsIn(cusip));
  const guessed = items.filter((item) => isLive(item) && item.unadjusted && !item.passedBy).map(({ id }) => id);
  const held = books.trades
    .cusips((lot) => !lot.joined && books.day.hasPassed(lot.settlementDate))
    .filter((cusip) => books.reference.security(cusip).whenIssued);
  return [
    closed.length > 0 &&
      `A trade that is recorded late earns nothing of these dividends, though a reversal takes them back and their rates can be corrected: ${named(closed)}.`,
    withDueBills.length > 0 &&
      `These dividends trade with due bills, but stay with the positions of their record dates: ${named(withDueBills)}. Pass them on with a CashAdjustment.`,
    guessed.length > 0 &&
      `These items are in old shares, and are taken to lack only the latest split: ${firstFew(guessed)}.`,
    held.length > 0 &&
      `Any warehouse item that revision ${from} sent to CNS in these when-issued securities stays there, guaranteed: ${firstFew(held)}.`,
  ].filter((warning) => warning !== false);
}

/** Records this release's edition between two days. The log's amendments, closures and open business stay. */
export function upgrade(writer: Writer, origin?: Origin): Promise<UpgradeResult> {
  return writer.work(async (session) => {
    const { rulebook, day } = session.books;
    const from = revisionOf(session.books);
    if (from === REVISION) return { previousRevision: from, revision: from, firstDate: null };
    if (day.open) {
      throw new InputError(
        `${day.open.date} is open under revision ${from}. Close it first: novate settle ${day.open.date}`,
      );
    }
    const [refusal] = (await session.submit({ ...pack(revisionOver(editionOf(rulebook.state))), origin })).refusals;
    if (refusal) throw new InputError(`the new edition was refused: ${refusal.message}`);
    const warnings = notCarriedOver(session.books, from);
    const firstDate = day.latest ? comingDate(session.books) : null;
    return { previousRevision: from, revision: REVISION, firstDate, ...(warnings.length > 0 && { warnings }) };
  });
}
