import * as z from 'zod';
import { count, name, outcome } from '../define.ts';

const concerning = {
  /** The log position of the submission. */
  submission: count,
  submissionType: name,
  /** For a batch: the rows meant, from 0. */
  batchRows: z.array(count).optional(),
};

export const SubmissionRefused = outcome('SubmissionRefused', 'A rule refused the submission, or rows of a batch.', {
  ...concerning,
  code: name,
  message: name,
});

export const SubmissionRepeated = outcome(
  'SubmissionRepeated',
  'The same id and content were accepted before, so nothing changed.',
  concerning,
);

/** A batch is not copied into its outcome: the outcome follows it, and names the rows that did not count. */
export const skipped = z.array(count);
