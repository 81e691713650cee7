// Finding and reading the batches of trades that a question concerns.
import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { Origin } from '../../../events/published.ts';
import type { TradeColumns } from '../../../events/trade-columns.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import { booksAt } from '../../log/history.ts';
import type { Log } from '../../log/log.ts';
import type { Range } from '../../log/store.ts';
import type { View } from '../view.ts';

type Verdict = EventOf<'SubmissionRefused' | 'SubmissionRepeated'>;

export interface Batch {
  readonly position: number;
  readonly origin: Origin | undefined;
  readonly trades: TradeColumns;
  accepted?: EventOf<'TradesAccepted'>;
  readonly verdicts: Verdict[];
  /** The warehouse items entered next, of which the batch's own come first. */
  readonly entered: Item[];
}

const OF_LATER_DAYS = ['SubmissionRefused', 'SubmissionRepeated', 'ObligationsEntered'];

export async function* batchesIn(log: Log, { after, through }: Range): AsyncGenerator<Batch> {
  let batch: Batch | undefined;
  const types = ['TradeBatch', 'TradesAccepted', ...OF_LATER_DAYS];
  for await (const { position, event, origin } of log.events(after, through, types)) {
    if (event.type === 'TradeBatch') {
      if (batch) yield batch;
      batch = { position, origin, trades: event.rows, verdicts: [], entered: [] };
    } else if (batch && event.type === 'TradesAccepted') {
      batch.accepted = event;
    } else if (event.type === 'ObligationsEntered') {
      if (batch && batch.entered.length < batch.trades.length) batch.entered.push(...event.rows);
    } else if (event.type === 'SubmissionRefused' || event.type === 'SubmissionRepeated') {
      if (event.submission === batch?.position) batch.verdicts.push(event);
    }
  }
  if (batch) yield batch;
}

/**
 * The stretches of the log that can hold trades of `date` or later: all since the close before it, and single batches
 * from before that close. `reversed` has the trade dates of reversed trades, whose lots may be gone.
 */
export async function stretchesFor(view: View, date: string, reversed: Iterable<string>): Promise<Range[]> {
  const { log, position: through } = view;
  const after = (await log.closes(through)).findLast((close) => close.date < date)?.position ?? log.first;
  if (after <= log.first) return [{ after: log.first, through }];

  const { trades } = await booksAt(log, after);
  const tradeDates = new Set(reversed);
  for (const cusip of trades.cusips()) for (const lot of trades.lotsIn(cusip)) tradeDates.add(lot.tradeDate);
  const positions = new Set<number>();
  for await (const { event } of log.events(log.first, after, OF_LATER_DAYS)) {
    if (event.type === 'ObligationsEntered') {
      for (const { source, tradeDate, settlementDate } of event.rows)
        if (source === 'special-trade' && tradeDate && settlementDate >= date) tradeDates.add(tradeDate);
    } else if ('submissionType' in event && event.submissionType === 'Trade') {
      // Only the batch says when a trade that was not accepted would have been due.
      positions.add(event.submission);
    }
  }
  for (const tradeDate of tradeDates)
    for (const { position } of await log.ask(after, (catalog) => catalog.tradeBatches(tradeDate, after)))
      if (position > log.first) positions.add(position);

  const stretches: Range[] = [];
  for (const position of [...positions].sort((a, b) => a - b)) {
    let end = position + 1;
    while (!(await log.recordAt(end)).endsCommit) end++;
    stretches.push({ after: position - 1, through: end });
  }
  return [...stretches, { after, through }];
}
