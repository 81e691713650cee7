// Batches of trades, each with its outcomes.
import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { Origin } from '../../../events/published.ts';
import type { TradeColumns } from '../../../events/trade-columns.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Log } from '../../log/log.ts';
import type { Range } from '../../log/stores/store.ts';

type Verdict = EventOf<'SubmissionRefused' | 'SubmissionRepeated'>;

export interface RecordedBatch {
  readonly position: number;
  readonly origin: Origin | undefined;
  readonly trades: TradeColumns;
  accepted?: EventOf<'TradesAccepted'>;
  readonly verdicts: Verdict[];
  /** The warehouse items entered next, of which the batch's own come first. */
  readonly entered: Item[];
}

export async function* batchesIn(log: Log, { after, through }: Range): AsyncGenerator<RecordedBatch> {
  let batch: RecordedBatch | undefined;
  const types = ['TradeBatch', 'TradesAccepted', 'SubmissionRefused', 'SubmissionRepeated', 'ObligationsEntered'];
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
