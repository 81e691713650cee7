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
import { ObligationWarehouse } from './obligation-warehouse.ts';
import { Prices } from './prices.ts';
import type { InHand, Projection } from './projection.ts';
import { Reclaims } from './reclaims.ts';
import { Reference } from './reference.ts';
import { Rulebook } from './rulebook.ts';
import { SettlementDay } from './settlement-day.ts';
import { Shelf } from './storage/shelf.ts';
import { Trades } from './trades.ts';
import { Turnover } from './turnover.ts';
import { Unpaid } from './unpaid.ts';

/** All the projections at one position of the log. Only `apply` changes them. */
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
  private inHand: InHand | undefined;

  private constructor(
    private readonly shelf: Shelf,
    private lastPosition: number,
    parent?: Books,
  ) {
    const keep = <T extends Projection>(projection: T): T => {
      this.projections.push(projection);
      return projection;
    };
    this.inHand = parent?.inHand;
    this.reference = keep(new Reference(shelf, parent?.reference));
    this.memberships = keep(new Memberships(shelf, this.reference, parent?.memberships));
    this.rulebook = keep(new Rulebook(shelf, parent?.rulebook));
    this.day = keep(new SettlementDay(shelf, parent?.day));
    this.prices = keep(new Prices(shelf, this.reference, parent?.prices));
    this.accounts = keep(new CnsAccounts(shelf, this.reference, this.day, parent?.accounts));
    this.trades = keep(new Trades(shelf, this.reference, this.day, this.accounts, parent?.trades));
    this.inventory = keep(new Inventory(shelf, this.reference, parent?.inventory));
    this.instructions = keep(new Instructions(shelf, this.reference, this.day, parent?.instructions));
    this.buyIns = keep(new BuyIns(shelf, this.reference, parent?.buyIns));
    this.corporateActions = keep(new CorporateActions(shelf, this.reference, parent?.corporateActions));
    this.warehouse = keep(new ObligationWarehouse(shelf, this.reference, parent?.warehouse));
    this.reclaims = keep(new Reclaims(shelf, this.reference, parent?.reclaims));
    this.money = keep(new Money(shelf, this.reference, parent?.money));
    this.fund = keep(new ClearingFund(shelf, this.reference, parent?.fund));
    this.turnover = keep(new Turnover(shelf, this.reference, parent?.turnover));
    this.unpaid = keep(new Unpaid(shelf, this.reference, parent?.unpaid));
    this.marginHistory = keep(new MarginHistory(shelf, this.reference, parent?.marginHistory));
    this.keptPortfolios = keep(new KeptPortfolios(shelf, this, parent?.keptPortfolios));
  }

  static empty(): Books {
    return new Books(new Shelf(), 0);
  }

  /** Books from a `snapshot()` that was taken at the end of a commit. */
  static restore(snapshot: Uint8Array, position: number): Books {
    return new Books(new Shelf(snapshot), position);
  }

  /** The position of the last event applied. */
  get position(): number {
    return this.lastPosition;
  }

  /** Books that go their own way from here, and copy only what they change. */
  fork(): Books {
    return new Books(new Shelf(), this.lastPosition, this);
  }

  /** The same books always give the same bytes. A day's digest is their SHA-256. */
  snapshot(): Uint8Array {
    this.trades.post();
    this.rowsSinceSnapshot = 0;
    return this.shelf.save();
  }

  /** @internal For books that follow only one security, and so pass over what does not concern it. */
  applyAlone(recorded: RecordedEvent): void {
    this.lastPosition = recorded.position - 1;
    this.apply(recorded);
  }

  apply({ position, event }: RecordedEvent): void {
    if (position !== this.lastPosition + 1) {
      throw new RangeError(`the books are at position ${this.lastPosition} and cannot take position ${position}`);
    }
    if (!isOutcome(event)) this.inHand = { position, event };
    else if (!this.inHand) throw new RangeError(`the outcome at position ${position} follows no submission`);
    else for (const projection of this.projections) projection.evolve(event, this.inHand);
    if (isBatch(event)) this.rowsSinceSnapshot += event.rows.length;
    this.lastPosition = position;
  }
}
