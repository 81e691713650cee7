import * as z from 'zod';
import * as v from '../../events/values.ts';
import type { Submission, SubmissionInput } from '../../events/vocabulary.ts';
import { InputError } from '../errors.ts';
import { Conventions } from '../files/conventions.ts';
import { FIELDS } from '../files/fields.ts';
import { readJsonSubmission } from '../files/read-submission.ts';
import { BadValue } from '../files/unreadable.ts';
import { namesOneTarget, percent, priceMoveFields } from '../risk/shocks.ts';
import { invalidSetting } from '../rules/rulebook/amendments.ts';

const DAY_STEPS = ['OpenDay', 'CloseDay'];

const submission = z.custom<SubmissionInput>().transform((value, context): Submission => {
  try {
    const conventions = new Conventions({ decimalMark: 'point' });
    const read = readJsonSubmission(value, { conventions, delimiter: ',', line: 1 });
    if (conventions.unsettled || conventions.needsSecondReading) throw new BadValue('write dates as YYYY-MM-DD');
    if (DAY_STEPS.includes(read.type)) throw new BadValue('days open and close as recorded; use through to run more');
    return read;
  } catch (error) {
    if (!(error instanceof BadValue)) throw error;
    context.issues.push({
      code: 'custom',
      message: error.message,
      input: value,
      path: error.field ? [error.field] : [],
    });
    return z.NEVER;
  }
});

const TYPES = [...FIELDS.keys()].filter((type) => type !== 'RulebookEdition' && type !== 'Provenance');

const change = z.discriminatedUnion(
  'change',
  [
    z
      .strictObject({ change: z.literal('shockPrice'), ...priceMoveFields, date: v.date.optional() })
      .refine(namesOneTarget, 'give a cusip or a class, not both'),
    z.strictObject({ change: z.literal('amendRulebook'), set: z.record(z.string(), z.json()) }).check((context) => {
      const invalid = invalidSetting(context.value.set);
      if (invalid)
        context.issues.push({ code: 'custom', message: invalid.message, input: context.value, path: ['set'] });
    }),
    z
      .strictObject({
        change: z.literal('omit'),
        type: z.enum(TYPES).optional(),
        member: v.member.optional(),
        cusip: v.cusip.optional(),
        id: v.id.optional(),
      })
      .refine(
        ({ type, member, cusip, id }) => (type ?? member ?? cusip ?? id) !== undefined,
        'give a type, member, cusip or id to omit',
      ),
    z.strictObject({
      change: z.literal('add'),
      submission,
      date: v.date,
      before: z.enum(['night', 'day', 'close']).default('night'),
    }),
    z.strictObject({
      change: z.literal('lendInventory'),
      percent: percent.refine(
        (text) => Number(text) > 0 && Number(text) <= 100,
        'expected a percentage above 0, up to 100',
      ),
      member: v.member.optional(),
    }),
    z.strictObject({ change: z.literal('default'), member: v.member, date: v.date.optional() }),
    z.strictObject({ change: z.literal('adoptRevision') }),
    z.strictObject({ change: z.literal('meetCalls'), member: v.member.optional() }),
    z.strictObject({
      change: z.literal('shift'),
      type: z.enum(TYPES.filter((type) => ![...DAY_STEPS, 'RunCycle'].includes(type))),
      days: z.int().min(-250).max(250).refine(Boolean, 'expected a number of days other than 0'),
      member: v.member.optional(),
    }),
  ],
  'expected shockPrice, amendRulebook, omit, add, shift, lendInventory, meetCalls, default or adoptRevision',
);

export const scenarioSchema = z.strictObject({
  description: v.text.optional(),
  from: z.union([v.date, v.quantityOrZero], 'expected a date as YYYY-MM-DD, or a log position'),
  through: v.date.optional(),
  changes: z.array(change).max(10_000),
});

export type Scenario = z.input<typeof scenarioSchema>;
export type ReadScenario = z.output<typeof scenarioSchema>;
export type Change = ReadScenario['changes'][number];
export type ChangeOf<Kind extends Change['change']> = Extract<Change, { change: Kind }>;

export function readScenario(scenario: unknown): ReadScenario {
  const parsed = scenarioSchema.safeParse(scenario);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new InputError(`the scenario${path.length > 0 ? `'s ${z.core.toDotPath(path)}` : ''}: ${message}`);
}
