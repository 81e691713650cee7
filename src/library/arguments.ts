// Checks what callers pass in, with the same leniency for members and CUSIPs as files get.

import * as z from 'zod';
import * as v from '../../events/values.ts';
import type { Submission, SubmissionOf } from '../../events/vocabulary.ts';
import { InputError } from '../errors.ts';
import { Conventions } from '../files/conventions.ts';
import { readCusip } from '../files/read-cusip.ts';
import { readJsonSubmission } from '../files/read-submission.ts';
import { BadValue, quoted } from '../files/unreadable.ts';
import { invalidSetting } from '../rules/rulebook/amendments.ts';

/** Values of the rulebook's parameters, by name. */
export type Settings = Readonly<SubmissionOf<'RulebookAmendment'>['set']>;

export function checked<T>(name: string, schema: z.ZodType<T>, value: unknown): T {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new InputError(
    path.length > 0
      ? `${name}, at ${z.core.toDotPath(path)}: ${message}`
      : `${name}: ${message}, but found ${quoted(value)}`,
  );
}

export const checkedDate = (date: string, name = 'date'): string => checked(name, v.date, date);

export function checkedCusip(cusip: string): string {
  try {
    return checked('cusip', v.cusip, readCusip(String(cusip)));
  } catch (error) {
    throw error instanceof BadValue ? new InputError(`cusip: ${error.message}`) : error;
  }
}

interface Common {
  readonly date?: string;
  readonly member?: string;
  readonly viewer?: string;
  readonly cusip?: string;
  readonly symbol?: string;
  readonly at?: number;
  readonly after?: number;
}

/** What only reports are asked. */
export function checkedReportOptions<Options extends Common & { from?: string; through?: string; tradeId?: string }>(
  options: Options,
): Options {
  for (const name of ['from', 'through'] as const) checked(name, v.date.optional(), options[name]);
  checked('tradeId', v.id.optional(), options.tradeId);
  return checkedOptions(options);
}

export function checkedOptions<Options extends Common>(options: Options): Options {
  const { date, member, cusip, at, after } = options;
  if (date !== undefined) checkedDate(date);
  checked('symbol', z.string().optional(), options.symbol);
  if (at !== undefined) checked('at', v.quantityOrZero, at);
  if (after !== undefined) checked('after', v.quantityOrZero, after);
  return {
    ...options,
    ...(member !== undefined && { member: checked('member', v.member, member) }),
    ...(options.viewer !== undefined && { viewer: checked('viewer', v.member, options.viewer) }),
    ...(cusip !== undefined && { cusip: checkedCusip(cusip) }),
  };
}

/** Reads all the submissions or none. Unlike a file, they get no second reading: a doubtful value is an error. */
export function checkedSubmissions(inputs: readonly unknown[]): Submission[] {
  return inputs.map((input, index) => {
    const where = (field?: string) => `submission ${index + 1}${field === undefined ? '' : `, field ${field}`}`;
    const conventions = new Conventions({ decimalMark: 'point' });
    try {
      const submission = readJsonSubmission(input, { conventions, delimiter: ',', line: index + 1 });
      if (!conventions.unsettled && !conventions.needsSecondReading) return submission;
      throw new BadValue('a date could be read in two ways; write it as YYYY-MM-DD');
    } catch (error) {
      throw error instanceof BadValue ? new InputError(`${where(error.field)}: ${error.message}`) : error;
    }
  });
}

/** Parameters of the rulebook, each written as `name=value`. A value is text, unless the parameter takes only JSON. */
export function settingsOf(texts: readonly string[]): Settings {
  return Object.fromEntries(
    texts.map((text) => {
      const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
      if (value === undefined)
        throw new InputError(`expected a setting such as settlementCycle=1, but found ${quoted(text)}`);
      try {
        return [name, invalidSetting({ [name]: value }) ? JSON.parse(value) : value];
      } catch {
        return [name, value];
      }
    }),
  );
}
