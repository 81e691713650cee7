// The schemas of requests and answers, from which the OpenAPI document is made.
import * as z from 'zod';
import { provenanceFields } from '../../../events/submissions/reference.ts';
import * as v from '../../../events/values.ts';

export const whole = z.coerce.number().int().min(0);
export const switchedOn = z.stringbool().optional();

export const point = {
  date: v.date.optional().describe('At the close of this settlement day.'),
  at: whole.optional().describe('At this log position.'),
};

export const security = {
  cusip: v.cusip.optional(),
  symbol: v.text.optional().describe('Instead of cusip. One that is ambiguous is an error that lists the CUSIPs.'),
};

const markings = z.array(z.object(provenanceFields)).describe('Not empty if the data is simulated or hypothetical.');

export const submitResult = z.object({
  accepted: z.int(),
  repeated: z.int(),
  refused: z.int(),
  position: z.int(),
  warnings: z.array(z.string()).readonly(),
  refusals: z
    .array(
      z.object({
        position: z.int(),
        index: z.int(),
        line: z.int().optional(),
        file: z.string().optional(),
        type: z.string(),
        id: z.string().optional(),
        code: z.string(),
        message: z.string(),
      }),
    )
    .readonly(),
});

export const fileResult = submitResult.extend({
  rows: z.int(),
  alreadyRecorded: z.int(),
  notes: z.array(z.string()).readonly(),
  doubts: z
    .array(
      z.object({
        code: z.string(),
        file: z.string(),
        lines: z.array(z.int()).readonly(),
        message: z.string(),
        remedy: z.string(),
      }),
    )
    .readonly(),
});

export const reportPage = z.object({
  name: z.string(),
  date: v.date.nullable(),
  position: z.int(),
  markings,
  headline: z.string().optional(),
  notes: z.array(z.string()),
  columns: z.array(
    z.object({
      name: z.string(),
      kind: z.enum(['text', 'integer', 'amount', 'price', 'flag']),
      isDate: z.literal(true).optional(),
    }),
  ),
  total: z.int(),
  offset: z.int(),
  rows: z.array(z.record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.null()]))),
});

export const eventsPage = z.object({
  events: z.array(
    z.looseObject({
      position: z.int(),
      check: z.string(),
      row: z.int().optional(),
      type: z.string(),
      data: z.record(z.string(), z.unknown()),
    }),
  ),
  next: z.int().describe('Pass this as `after` to go on.'),
  check: z.string().describe('That of the event at `next`. Pass it as `check`.'),
  markings,
});

export const explanation = z.looseObject({ answer: z.string(), markings });

export const replayResult = z.looseObject({
  date: v.date,
  verified: z.boolean(),
  seal: z.string().nullable(),
  previousSeal: z.string().nullable(),
  failure: z.object({ position: z.int(), problem: z.string() }).optional(),
});

export const asPrinted = (command: string) =>
  z.looseObject({ markings }).describe(`As \`novate ${command} --format json\` prints it.`);
