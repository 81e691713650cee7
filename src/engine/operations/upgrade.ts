import { pack } from '../../../events/batching.ts';
import type { Origin } from '../../../events/published.ts';
import { InputError } from '../../errors.ts';
import { editionOf } from '../../rules/calendar/calendar.ts';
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
    return { previousRevision: from, revision: REVISION, firstDate: day.latest ? comingDate(session.books) : null };
  });
}
