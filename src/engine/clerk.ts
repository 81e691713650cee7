import { randomBytes } from 'node:crypto';
import { AmountTooLarge } from '../../events/amounts.ts';
import { type Packed, pack, rowCount } from '../../events/batching.ts';
import { encodeEvent } from '../../events/codec/event.ts';
import { canonicalJson } from '../../events/codec/json.ts';
import type { Finding } from '../../events/outcomes/findings.ts';
import type { Origin } from '../../events/published.ts';
import type { Outcome } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { chainHashAside, digestOf, sealOf } from '../log/chain.ts';
import { Receipt } from '../log/receipt.ts';
import type { LogRecord } from '../log/store.ts';
import { decide } from '../rules/decide.ts';
import { refuse } from '../rules/refusal.ts';
import { type Precedents, Screening } from '../rules/screening.ts';
import { findingsFor, needsFindings } from './findings/findings.ts';
import { Links, type Unchained } from './links.ts';
import { asMeant, labelFor, relabeled } from './namesakes.ts';
import type { UsedIds } from './used-ids.ts';

export interface Entry extends Packed {
  readonly origin?: Origin;
  /** In a replay: the commit on record, already shown to follow the chain so far. */
  readonly recorded?: readonly LogRecord[];
  /** What its rule needs from earlier days, where the log does not have them to look in. */
  readonly found?: readonly Finding[];
}

/** A submission and its outcomes, ready to append. */
export interface Commit {
  readonly records: readonly LogRecord[];
  readonly receipt: Receipt;
  /** The books that a close sealed. */
  readonly snapshot?: Uint8Array;
}

/** The one source of chance in the engine. A repeat under the same id keeps the seed that it was first given. */
function seeded(entry: Entry, { accepted }: Precedents): Entry {
  if (entry.event.type !== 'OpenDay' || entry.event.seed !== undefined) return entry;
  const first = [...accepted.values()].find((earlier) => earlier.type === 'OpenDay');
  return { ...entry, ...pack({ ...entry.event, seed: first?.seed ?? randomBytes(16).toString('hex') }) };
}

/** Decides, folds and chains one submission at a time. The writer, the audit and what-ifs all use it. */
export class Clerk {
  constructor(
    public books: Books,
    public tip: string,
    private readonly ids: UsedIds,
    private readonly reopen: (position: number) => Promise<Books>,
  ) {}

  async commit(handedIn: Entry): Promise<Commit> {
    const precedents = await this.ids.precedentsOf(handedIn.event, handedIn.origin);
    const { event, body, origin } = seeded(handedIn, precedents);
    const found =
      handedIn.found ?? (needsFindings(this.books, event) ? await findingsFor(this.ids, this.books, event) : []);
    const position = this.books.position + 1;
    const receipt = new Receipt(position, event, origin);
    const first = { type: event.type, body, origin: origin ? canonicalJson(origin) : '' };
    const hashing = handedIn.recorded ? undefined : chainHashAside(this.tip, { ...first, position, endsCommit: false });
    this.books.apply({ position, event });

    const [meant, label] = [asMeant(this.books, event, origin, precedents), labelFor(event, origin, precedents)];
    let outcomes: Unchained[];
    try {
      outcomes = Array.from(decide(this.books, meant, { ...precedents, found }), (outcome) =>
        this.fold(relabeled(outcome, label), receipt),
      );
    } catch (error) {
      outcomes = await this.refuseAsTooLarge(receipt, precedents, error);
    }
    if (label && receipt.accepted > 0)
      receipt.warnings.push(`In the books this ${event.type} is called ${label}, since its id is taken.`);
    const closed = outcomes.at(-1)?.type === 'DayClosed' ? this.books.day.latest : undefined;
    const links = new Links(this.tip, position, handedIn.recorded);
    links.add(first, outcomes.length === 0, hashing && outcomes.length > 0 ? await hashing : undefined);
    for (const outcome of outcomes) links.add(outcome, !closed && outcome === outcomes.at(-1));

    const snapshot = closed && this.books.snapshot();
    if (closed && snapshot) {
      const { date } = closed;
      const digest = digestOf(snapshot);
      links.add(this.fold({ type: 'DaySealed', date, digest, seal: sealOf(links.tip, date, digest) }, receipt), true);
    }
    this.tip = links.tip;
    receipt.end = { position: this.books.position, hash: this.tip };
    this.ids.note(receipt);
    return { records: links.records, receipt, snapshot };
  }

  /** A sum that cannot be held may only show halfway through. The books are then opened again, and it is refused. */
  private async refuseAsTooLarge(receipt: Receipt, precedents: Precedents, error: unknown): Promise<Unchained[]> {
    if (!(error instanceof AmountTooLarge)) throw error;
    const { position, event } = receipt;
    this.books = await this.reopen(position - 1);
    this.books.apply({ position, event });
    const screening = new Screening(position, event, precedents);
    for (let row = 0; row < rowCount(event); row++) screening.admits(row, refuse('amount-too-large', error.message));
    return Array.from(screening.verdicts(), (outcome) => this.fold(outcome, receipt));
  }

  private fold(outcome: Outcome, receipt: Receipt): Unchained {
    this.books.apply({ position: this.books.position + 1, event: outcome });
    receipt.note(outcome);
    receipt.outline.push(outcome.type);
    return { type: outcome.type, body: encodeEvent(outcome) };
  }
}
