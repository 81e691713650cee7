import type { Packed } from '../../../events/batching.ts';
import { BATCH_ROWS, isDocument, pack, packedFrom } from '../../../events/batching.ts';
import type { Submission } from '../../../events/vocabulary.ts';
import { BatchBuilder } from './batch-builder.ts';

/** Submissions as events, in order, with neighbours of one bulk type gathered into batches. */
export function* packAll(submissions: readonly Submission[]): Generator<Packed> {
  for (let from = 0, to = 1; from < submissions.length; from = to++) {
    const first = submissions[from];
    if (isDocument(first)) {
      yield pack(first);
      continue;
    }
    while (to - from < BATCH_ROWS && submissions.at(to)?.type === first.type) to++;
    const packed: Packed[] = [];
    const builder = new BatchBuilder(
      first.type,
      (_, body) => packed.push(packedFrom(`${first.type}Batch`, body)),
      to - from,
    );
    for (let row = from; row < to; row++) builder.add(submissions[row], row);
    yield* packed;
  }
}
