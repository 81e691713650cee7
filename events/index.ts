export { formatCents, formatMicros, toCents, toMicros } from './amounts.ts';
export { type Origin, type PublishedEvent, publish, type RecordedEvent, unpublish } from './published.ts';
export type { EventType, StreamEvent } from './stream-types.ts';
export type { Cycle, SecurityClass, Standing, SubAccount } from './values.ts';
export {
  type Event,
  type EventOf,
  isOutcome,
  type Outcome,
  type Submission,
  type SubmissionInput,
  type SubmissionOf,
  submissionSchema,
} from './vocabulary.ts';
