import { randomBytes } from 'node:crypto';
import { AmountTooLarge } from '../../../events/amounts.ts';
import { type Packed, pack } from '../../../events/batching.ts';
import { encodeEvent } from '../../../events/codec/event.ts';
import { canonicalJson } from '../../../events/codec/json.ts';
import type { Finding } from '../../../events/outcomes/findings.ts';
import type { Origin } from '../../../events/published.ts';
import type { Outcome, SubmissionEvent } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { digestOf, sealOf } from '../../log/chain/chain.ts';
import type { Receipt } from '../../log/chain/receipt.ts';
import { receiptOf } from '../../log/chain/receipt.ts';
import type { LogRecord } from '../../log/stores/store.ts';
import { decide, refuseAsTooLarge } from '../../rules/decide.ts';
import { labelFor } from '../../rules/id-collisions.ts';
import type { Lookups } from '../../rules/screening.ts';
import type { UsedIds } from '../duplicates/used-ids.ts';
import { findingsFor } from '../findings/findings.ts';
import { CommitBuilder, type Unchained } from './commit-builder.ts';

/** A submission on its way into the log. */
export interface Incoming extends Packed {
  readonly origin?: Origin;
  /** In a replay: the commit on record, already shown to follow the chain so far. */
  readonly recorded?: readonly LogRecord[];
  /** What its rule needs from earlier days, where the log does not have them to look in. */
  readonly found?: readonly Finding[];
}

/** What the submitter is told. */
export interface Acknowledgement {
  readonly receipt: Receipt;
  /** Things that were done as asked, but may not have been meant. They are not in the log. */
  readonly warnings?: readonly string[];
}

/** A submission and its outcomes, ready to append. Readers see all of a commit or none of it. */
export interface Commit extends Required<Acknowledgement> {
  readonly records: readonly LogRecord[];
  /** The books that a close sealed. */
  readonly snapshot?: Uint8Array;
}

/** The one source of chance in the engine. A repeat under the same id keeps the seed that it was first given. */
function seeded(incoming: Incoming, { accepted }: Lookups): Incoming {
  if (incoming.event.type !== 'OpenDay' || incoming.event.seed !== undefined) return incoming;
  const first = [...accepted.values()].find((earlier) => earlier.type === 'OpenDay');
  return { ...incoming, ...pack({ ...incoming.event, seed: first?.seed ?? randomBytes(16).toString('hex') }) };
}

/**
 * Turns one submission at a time into a `Commit`. It looks up what the rule needs from the log, asks the rule for
 * outcomes, folds each into the books, and chains the records. It writes nothing. The writer, a replay and a what-if all
 * decide through this class, which is why they agree.
 */
export class SubmissionProcessor {
  constructor(
    public books: Books,
    /** The hash of the record that the books have got to. */
    public tip: string,
    private readonly ids: UsedIds,
    /** Gives the books at an earlier position. */
    private readonly reopen: (position: number) => Promise<Books>,
  ) {}

  async commit(incoming: Incoming): Promise<Commit> {
    const duplicates = await this.ids.lookUp(incoming.event, incoming.origin);
    const { event, body, origin } = seeded(incoming, duplicates);
    const found = incoming.found ?? (await findingsFor(this.ids, this.books, event));
    const lookups = { ...duplicates, found, sender: origin?.sender };
    const position = this.books.position + 1;
    const outcomes = await this.outcomesOf(position, event, lookups);

    const closed = outcomes.at(-1)?.type === 'DayClosed' ? this.books.day.latest : undefined;
    const builder = new CommitBuilder(this.tip, position, incoming.recorded);
    const unchained = [{ type: event.type, body, origin: origin && canonicalJson(origin) }, ...outcomes];
    for (const record of unchained) builder.add(record, !closed && record === unchained.at(-1));
    const snapshot = closed && this.seal(builder, closed.date);
    this.tip = builder.tip;

    const { records } = builder;
    const receipt = receiptOf(records, { position, event, origin });
    this.ids.note(receipt);
    const label = receipt.accepted > 0 && labelFor(event, lookups);
    const warnings = label ? [`In the books this ${event.type} is called ${label}, since its id is taken.`] : [];
    return { records, receipt, warnings, snapshot };
  }

  /** A sum that cannot be held may only show halfway through. The books are then opened again, and all is refused. */
  private async outcomesOf(position: number, event: SubmissionEvent, lookups: Lookups): Promise<Unchained[]> {
    try {
      this.books.apply({ position, event });
      return Array.from(decide(this.books, event, lookups), (outcome) => this.fold(outcome));
    } catch (error) {
      if (!(error instanceof AmountTooLarge)) throw error;
      this.books = await this.reopen(position - 1);
      this.books.apply({ position, event });
      return Array.from(refuseAsTooLarge(position, event, lookups, error), (outcome) => this.fold(outcome));
    }
  }

  /** Ends a close's commit with the seal, and gives the snapshot that it covers. */
  private seal(builder: CommitBuilder, date: string): Uint8Array {
    const snapshot = this.books.snapshot();
    const digest = digestOf(snapshot);
    builder.add(this.fold({ type: 'DaySealed', date, digest, seal: sealOf(builder.tip, date, digest) }), true);
    return snapshot;
  }

  private fold(outcome: Outcome): Unchained {
    this.books.apply({ position: this.books.position + 1, event: outcome });
    return { type: outcome.type, body: encodeEvent(outcome) };
  }
}
