import type { RecordedEvent } from '../events/published.ts';
import { isBatch, isOutcome } from '../events/vocabulary.ts';
import { BuyIns } from './buy-ins.ts';
import { ClearingFund } from './clearing-fund.ts';
import { CnsAccounts } from './cns-accounts.ts';
import { CorporateActions } from './corporate-actions.ts';
import { Instructions } from './instructions.ts';
import { Inventory } from './inventory.ts';
import { KeptPortfolios } from './kept-portfolios.ts';
import { MarginHistory } from './margin-history.ts';
import { Memberships } from './memberships.ts';
import { Money } from './money.ts';
import type { NettingOptions } from './netting/netting.ts';
import { ObligationWarehouse } from './obligation-warehouse.ts';
import { Prices } from './prices.ts';
import type { CurrentSubmission, Projection } from './projection.ts';
import { Reclaims } from './reclaims.ts';
import { Reference } from './reference.ts';
import { Rulebook } from './rulebook.ts';
import { SettlementDay } from './settlement-day.ts';
import { SnapshotSections } from './storage/sections.ts';
import { Trades } from './trades.ts';
import { Turnover } from './turnover.ts';
import { Unpaid } from './unpaid.ts';

/**
 * The state of the clearing house at one position of the log: members, securities, positions, money and the rest, each
 * as a `Projection`. Only `apply` changes the books, one event at a time. Rules read them to decide, reports read them to
 * answer, and a subscriber can keep its own by applying the events that it gets.
 */
export class Books {
  readonly reference: Reference;
  readonly memberships: Memberships;
  readonly rulebook: Rulebook;
  readonly day: SettlementDay;
  readonly prices: Prices;
  readonly accounts: CnsAccounts;
  readonly trades: Trades;
  readonly inventory: Inventory;
  readonly instructions: Instructions;
  readonly buyIns: BuyIns;
  readonly corporateActions: CorporateActions;
  readonly warehouse: ObligationWarehouse;
  readonly reclaims: Reclaims;
  readonly money: Money;
  readonly fund: ClearingFund;
  readonly turnover: Turnover;
  readonly unpaid: Unpaid;
  readonly marginHistory: MarginHistory;
  readonly keptPortfolios: KeptPortfolios;
  /** @internal The rows handed in since the last snapshot, which is what opening these books again would cost. */
  rowsSinceSnapshot = 0;
  private readonly projections: Projection[] = [];
  private current: CurrentSubmission | undefined;

  private constructor(
    private readonly sections: SnapshotSections,
    private lastPosition: number,
    private readonly netting?: NettingOptions,
    parent?: Books,
  ) {
    const keep = <T extends Projection>(projection: T): T => {
      this.projections.push(projection);
      return projection;
    };
    this.current = parent?.current;
    this.reference = keep(new Reference(sections, parent?.reference));
    this.memberships = keep(new Memberships(sections, this.reference, parent?.memberships));
    this.rulebook = keep(new Rulebook(sections, parent?.rulebook));
    this.day = keep(new SettlementDay(sections, parent?.day));
    this.prices = keep(new Prices(sections, this.reference, parent?.prices));
    this.accounts = keep(new CnsAccounts(sections, this.reference, this.day, parent?.accounts));
    this.trades = keep(new Trades(sections, this.reference, this.day, this.accounts, netting, parent?.trades));
    this.inventory = keep(new Inventory(sections, this.reference, parent?.inventory));
    this.instructions = keep(new Instructions(sections, this.reference, this.day, parent?.instructions));
    this.buyIns = keep(new BuyIns(sections, this.reference, parent?.buyIns));
    this.corporateActions = keep(new CorporateActions(sections, this.reference, parent?.corporateActions));
    this.warehouse = keep(new ObligationWarehouse(sections, this.reference, parent?.warehouse));
    this.reclaims = keep(new Reclaims(sections, this.reference, parent?.reclaims));
    this.money = keep(new Money(sections, this.reference, parent?.money));
    this.fund = keep(new ClearingFund(sections, this.reference, parent?.fund));
    this.turnover = keep(new Turnover(sections, this.reference, parent?.turnover));
    this.unpaid = keep(new Unpaid(sections, this.reference, parent?.unpaid));
    this.marginHistory = keep(new MarginHistory(sections, this.reference, parent?.marginHistory));
    this.keptPortfolios = keep(new KeptPortfolios(sections, this, parent?.keptPortfolios));
  }

  /** The books before the first event. It throws nothing. */
  static empty(): Books {
    return new Books(new SnapshotSections(), 0);
  }

  /**
   * Books from a `snapshot()` that was taken at the end of a commit.
   *
   * @throws `Error` if the bytes are no snapshot.
   */
  static restore(snapshot: Uint8Array, position: number): Books {
    return new Books(new SnapshotSections(snapshot), position);
  }

  /** @internal The same, or with no snapshot empty books. */
  static open(snapshot: Uint8Array | undefined, position: number, netting: NettingOptions): Books {
    return new Books(new SnapshotSections(snapshot), position, netting);
  }

  /** The position of the last event applied. */
  get position(): number {
    return this.lastPosition;
  }

  /** Books that go their own way from here, and copy only what they change. It throws nothing. */
  fork(): Books {
    return new Books(new SnapshotSections(), this.lastPosition, this.netting, this);
  }

  /** The same books always give the same bytes. A day's digest is their SHA-256. It throws nothing. */
  snapshot(): Uint8Array {
    this.trades.post();
    this.rowsSinceSnapshot = 0;
    return this.sections.save();
  }

  /** @internal For books that follow only one security, and so pass over what does not concern it. */
  applyAlone(recorded: RecordedEvent): void {
    this.lastPosition = recorded.position - 1;
    // The first outcomes may be those of a submission that was passed over.
    this.current ??= { position: this.lastPosition };
    this.apply(recorded);
  }

  /**
   * Folds the next event into the books.
   *
   * @throws `RangeError` if it does not follow the last one applied.
   * @example
   * for await (const event of novate.events()) books.apply(unpublish(event));
   */
  apply({ position, event }: RecordedEvent): void {
    if (position !== this.lastPosition + 1) {
      throw new RangeError(`the books are at position ${this.lastPosition} and cannot take position ${position}`);
    }
    if (!isOutcome(event)) this.current = { position, event };
    else if (!this.current) throw new RangeError(`the outcome at position ${position} follows no submission`);
    else for (const projection of this.projections) projection.evolve(event, this.current);
    if (isBatch(event)) this.rowsSinceSnapshot += event.rows.length;
    this.lastPosition = position;
  }
}
