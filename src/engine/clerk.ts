import { randomBytes } from 'node:crypto';
import { AmountTooLarge } from '../../events/amounts.ts';
import { type Packed, pack, rowCount } from '../../events/batching.ts';
import { encodeEvent } from '../../events/codec/event.ts';
import { canonicalJson } from '../../events/codec/json.ts';
import type { Origin } from '../../events/published.ts';
import type { Outcome } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { chainHash, chainHashAside, digestOf, sealOf } from '../log/chain.ts';
import { Receipt } from '../log/receipt.ts';
import type { LogRecord } from '../log/store.ts';
import { decide } from '../rules/decide.ts';
import { refuse } from '../rules/refusal.ts';
import { type Precedents, Screening } from '../rules/screening.ts';
import type { UsedIds } from './used-ids.ts';

export interface Entry extends Packed {
  readonly origin?: Origin;
  /** In a replay: the commit on record, already shown to follow the chain so far. */
  readonly recorded?: readonly LogRecord[];
}

/** A submission and its outcomes, ready to append. */
export interface Commit {
  readonly records: readonly LogRecord[];
  readonly receipt: Receipt;
  /** The books that a close sealed. */
  readonly snapshot?: Uint8Array;
}

type Unchained = Pick<LogRecord, 'type' | 'body'>;

/** Equal records after an equal chain have equal hashes, and comparing costs far less than hashing. */
const isSame = (recorded: LogRecord | undefined, decided: LogRecord): recorded is LogRecord =>
  recorded?.type === decided.type &&
  recorded.origin === decided.origin &&
  recorded.endsCommit === decided.endsCommit &&
  (recorded.body === decided.body || Buffer.compare(recorded.body, decided.body) === 0);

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
    private tip: string,
    private readonly ids: UsedIds,
    private readonly reopen: (position: number) => Promise<Books>,
  ) {}

  async commit(handedIn: Entry): Promise<Commit> {
    const precedents = await this.ids.precedentsOf(handedIn.event);
    const { event, body, origin } = seeded(handedIn, precedents);
    const position = this.books.position + 1;
    const receipt = new Receipt(position, event, origin);
    const originText = handedIn.recorded?.[0].origin ?? (origin ? canonicalJson(origin) : '');
    const first = { position, type: event.type, origin: originText, endsCommit: false, hash: '', body };
    const hashing = handedIn.recorded ? undefined : chainHashAside(this.tip, first);
    this.books.apply({ position, event });

    let outcomes: Unchained[];
    try {
      outcomes = Array.from(decide(this.books, event, precedents), (outcome) => this.fold(outcome, receipt));
    } catch (error) {
      outcomes = await this.refuseAsTooLarge(receipt, precedents, error);
    }
    const closed = outcomes.at(-1)?.type === 'DayClosed' ? this.books.day.latest : undefined;
    const records: LogRecord[] = [];
    const chain = ({ type, body }: Unchained, endsCommit: boolean, origin = ''): void => {
      const record = { position: position + records.length, type, origin, endsCommit, hash: '', body };
      const recorded = handedIn.recorded?.[records.length];
      const agreesSoFar = records.at(-1)?.hash === handedIn.recorded?.[records.length - 1]?.hash;
      this.tip = record.hash = agreesSoFar && isSame(recorded, record) ? recorded.hash : chainHash(this.tip, record);
      records.push(record);
    };
    if (hashing && outcomes.length > 0) {
      this.tip = await hashing;
      records.push({ ...first, hash: this.tip });
    } else chain(first, outcomes.length === 0, originText);
    for (const outcome of outcomes) chain(outcome, !closed && outcome === outcomes.at(-1));

    const snapshot = closed && this.books.snapshot();
    if (closed && snapshot) {
      const digest = digestOf(snapshot);
      chain(
        this.fold(
          { type: 'DaySealed', date: closed.date, digest, seal: sealOf(this.tip, closed.date, digest) },
          receipt,
        ),
        true,
      );
    }
    receipt.end = { position: this.books.position, hash: this.tip };
    this.ids.note(receipt);
    return { records, receipt, snapshot };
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
    return { type: outcome.type, body: encodeEvent(outcome) };
  }
}
