// A request that is sent again under its Idempotency-Key is answered from the log.

import type { Origin } from '../../../events/published.ts';
import { InputError } from '../../errors.ts';
import type { Receipt } from '../../log/chain/receipt.ts';
import { receiptOf } from '../../log/chain/receipt.ts';
import type { Log } from '../../log/log.ts';

export class KeyReused extends InputError {
  constructor() {
    super('this Idempotency-Key was used before, with another body. Nothing was recorded; take a new key');
  }
}

/** What the log holds of a request between two positions, in order. `row` is set where it shared a batch. */
export async function* recordedOf(
  log: Log,
  origin: Origin | undefined,
  after: number,
  upTo: number,
): AsyncGenerator<{ receipt: Receipt; row: number | undefined }> {
  const request = origin?.requests?.at(0);
  if (!request || after >= upTo) return;
  const commits = await log.ask(upTo, (catalog) => catalog.commitsUnder(request.key, after, upTo));
  if (commits.length === 0) return;
  const positions = new Set(commits.map(({ position }) => position));
  for await (const commit of log.commits(commits[0].position - 1, commits[commits.length - 1].through)) {
    if (!positions.has(commit[0].position)) continue;
    const receipt = receiptOf(commit);
    const recorded = receipt.origin?.requests?.find(({ key }) => key === request.key);
    if (recorded?.body !== request.body) throw new KeyReused();
    yield { receipt, row: recorded.row };
  }
}
