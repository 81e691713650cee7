import { nameAt } from '../../../events/codec/columns.ts';
import { dueDateOf, joinsAtOnce } from '../../../events/implied.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { TradeColumns, TradeRow } from '../../../events/trade-columns.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import { splitRows } from '../../../projections/booked-trades.ts';
import { DamagedLogError } from '../../errors.ts';
import { decodeRecord } from '../../log/chain/chain.ts';
import type { Log } from '../../log/log.ts';
import type { LogRecord } from '../../log/stores/store.ts';

/** A batch of trades in the log, with what became of each row when it was recorded. */
export class RecordedTrades {
  private readonly items = new Map<number, string>();
  /** By row, what a late trade was converted by. */
  readonly conversions: ReturnType<typeof splitRows>;
  readonly skipped: ReadonlySet<number>;

  constructor(
    readonly batch: TradeColumns,
    readonly accepted: EventOf<'TradesAccepted'>,
    entered: readonly Item[],
  ) {
    this.conversions = splitRows(batch, accepted);
    this.skipped = new Set(accepted.skipped);
    const apart = new Set(accepted.tradeForTrade);
    for (let row = 0; this.items.size < entered.length && row < batch.length; row++) {
      const isItem = (batch.columns.special?.[row] === 1 || apart.has(row)) && !this.skipped.has(row);
      if (isItem) this.items.set(row, entered[this.items.size].id);
    }
  }

  /** Undefined for a commit in which no trade was accepted. */
  static of(commit: readonly LogRecord[]): RecordedTrades | undefined {
    if (commit[0].type !== 'TradeBatch' || commit.at(1)?.type !== 'TradesAccepted') return undefined;
    const [{ event: batch }, { event: accepted }] = commit.slice(0, 2).map(decodeRecord);
    if (batch.type !== 'TradeBatch' || accepted.type !== 'TradesAccepted') return undefined;
    const entered = commit.flatMap((record) => {
      const event = record.type === 'ObligationsEntered' ? decodeRecord(record).event : undefined;
      return event?.type === 'ObligationsEntered' ? event.rows : [];
    });
    return new RecordedTrades(batch.rows, accepted, entered);
  }

  /** The batch at a position, whose commit ends by `through`. */
  static async at(log: Log, position: number, through: number): Promise<RecordedTrades> {
    for await (const commit of log.commits(position - 1, through)) {
      const recorded = RecordedTrades.of(commit);
      if (recorded) return recorded;
      break;
    }
    throw new DamagedLogError(position, 'no accepted trades are there, as the index says');
  }

  /** With the date that it was given, and its control number if it went to the warehouse. */
  trade(row: number): TradeRow & { settlementDate: string; item: string | undefined } {
    const trade = this.batch.row(row);
    const settlementDate = dueDateOf(this.accepted, trade.tradeDate, trade.settlementDate);
    return { ...trade, settlementDate, item: this.items.get(row) };
  }

  /** Where a trade that is no item was booked: under which CUSIP, for when, and whether it joined the open day at once. */
  entry(row: number, position: number) {
    const { cusip: cusips, tradeDate, settlementDate: named } = this.batch.columns;
    const cusip = this.conversions.get(row)?.newCusip ?? nameAt(cusips, row);
    const settlementDate = dueDateOf(this.accepted, nameAt(tradeDate, row), nameAt(named, row));
    // Outside CNS a trade that was due already became an item, so this one was in a security that is eligible.
    return {
      cusip,
      settlementDate,
      position,
      joined: joinsAtOnce(this.accepted, settlementDate, { cusip, cnsEligible: true }),
    };
  }

  /** The accepted rows in one security. */
  rowsIn(cusip: string): number[] {
    return this.batch.rowsNaming('cusip', [cusip]).filter((row) => !this.skipped.has(row));
  }
}
