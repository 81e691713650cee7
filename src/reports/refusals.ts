import { submissionAt } from '../../events/batching.ts';
import { concerns, isOwn } from '../../events/parties.ts';
import { isBatch } from '../../events/vocabulary.ts';
import { refusedRows } from '../engine/operations/summary.ts';
import { receiptOf } from '../log/chain/receipt.ts';
import { defineReport } from './report.ts';

export const refusals = defineReport({
  description: "The day's refused submissions. In a batch, row counts from 0.",
  columns: { position: 'integer', row: 'integer', type: 'text', id: 'text', code: 'text', message: 'text' },
  filters: ['member', 'cusip'],
  async rows({ view, filter }) {
    const rows = [];
    for await (const commit of view.log.commits(view.dayStart, view.position)) {
      if (!commit.some(({ type }) => type === 'SubmissionRefused')) continue;
      const receipt = receiptOf(commit);
      for (const { position, index, type, id, code, message } of refusedRows(receipt)) {
        const submission = submissionAt(receipt.event, index);
        if (!concerns(submission, filter) || (filter.member && !isOwn(submission, filter.member))) continue;
        rows.push({ position, row: isBatch(receipt.event) ? index : undefined, type, id, code, message });
      }
    }
    return rows;
  },
});
