import { allLots } from '../../../projections/trades.ts';
import { Fates } from '../../engine/findings/fates.ts';
import { booksAt } from '../../log/history.ts';
import type { Range } from '../../log/stores/store.ts';
import { calendarOf } from '../../rules/calendar/calendar.ts';
import { regularWay } from '../../rules/rulebook/in-force.ts';
import type { View } from '../view.ts';
import type { LotEntry, Reversal } from './entries.ts';
import { entriesIn, reversalsIn } from './entries.ts';

/** A batch with trades that were not accepted. Only the batch says when those would have been due. */
interface Unaccepted {
  readonly position: number;
  readonly tradeDates: readonly string[];
  readonly namedDates: readonly string[];
}

/**
 * Where the rows of the trades report come from, as of a view. It only moves forwards, and drops what no later day can
 * list, so a range of days reads the log once.
 */
export class TradeSources {
  readonly fates = new Fates();
  reversals: Reversal[] = [];
  entries: LotEntry[] = [];
  private unaccepted: Unaccepted[] = [];
  private specialTrades: { tradeDate: string; settlementDate: string }[] = [];
  private position: number | undefined;

  /** Moves on to a view, for the rows of `firstDay` and later. That is empty where any day will do. */
  async advance(view: View, firstDay: string): Promise<void> {
    const { log, books } = view;
    const { fates } = this;
    const after = this.position ?? log.first;
    this.position = view.position;
    await fates.advance(view, after);

    const mayBeListed = (entry: LotEntry): boolean =>
      entry.settlementDate >= firstDay || fates.of(entry).day >= firstDay;
    this.reversals = [...this.reversals, ...(await reversalsIn(view, after))].filter(mayBeListed);
    this.entries = this.entries.filter(mayBeListed);
    for await (const entries of entriesIn(view, after))
      for (const entry of entries.filter(mayBeListed)) this.entries.push(entry);

    await this.readVerdicts(view, after);
    const dueDates = ({ tradeDates, namedDates }: Unaccepted): string[] => [
      ...namedDates,
      ...tradeDates.map((traded) => (calendarOf(books).isTradingDay(traded) && regularWay(books, traded)) || traded),
    ];
    this.unaccepted = this.unaccepted.filter((batch) =>
      dueDates(batch).some((due) => fates.dayOf(batch.position, due) >= firstDay),
    );
    this.specialTrades = this.specialTrades.filter(({ settlementDate }) => settlementDate >= firstDay);
  }

  /** The parts of the log that can hold trades of `date` or later: all since the close before it, and single batches. */
  async rangesFor({ log, position: through }: View, date: string): Promise<Range[]> {
    const after = (await log.closes(through)).findLast((close) => close.date < date)?.position ?? log.first;
    if (after <= log.first) return [{ after: log.first, through }];

    const { trades } = await booksAt(log, after);
    const lots = allLots(trades);
    const positions = new Set(this.unaccepted.map(({ position }) => position));
    for (const tradeDate of new Set([...lots, ...this.reversals, ...this.specialTrades].map((each) => each.tradeDate)))
      for (const { position } of await log.ask(after, (catalog) => catalog.tradeBatches(tradeDate, after)))
        positions.add(position);

    const ranges: Range[] = [];
    for (const position of [...positions].filter((each) => each > log.first && each <= after).sort((a, b) => a - b)) {
      let end = position + 1;
      while (!(await log.recordAt(end)).endsCommit) end++;
      ranges.push({ after: position - 1, through: end });
    }
    return [...ranges, { after, through }];
  }

  private async readVerdicts({ log, position: through }: View, after: number): Promise<void> {
    for await (const { event } of log.events(after, through, [
      'SubmissionRefused',
      'SubmissionRepeated',
      'ObligationsEntered',
    ])) {
      if (event.type === 'ObligationsEntered') {
        for (const { source, tradeDate, settlementDate } of event.rows)
          if (source === 'special-trade' && tradeDate) this.specialTrades.push({ tradeDate, settlementDate });
      } else if ('submissionType' in event && this.unaccepted.at(-1)?.position !== event.submission) {
        const batch = event.submissionType === 'Trade' ? (await log.submissionAt(event.submission)).event : undefined;
        if (batch?.type !== 'TradeBatch') continue;
        const { tradeDate, settlementDate } = batch.rows.columns;
        this.unaccepted.push({
          position: event.submission,
          tradeDates: tradeDate.names,
          namedDates: settlementDate.names,
        });
      }
    }
  }
}
