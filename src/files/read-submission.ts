import type * as z from 'zod';
import { hotByType } from '../../events/hot-schemas.ts';
import { type Submission, submissionSchema, submissionSchemas } from '../../events/vocabulary.ts';
import type { Reading } from './conventions.ts';
import { FIELDS, type Field, fieldsOf, typeNamed } from './fields.ts';
import { readCusip } from './read-cusip.ts';
import { BadValue, quoted } from './unreadable.ts';
import type { Cell } from './values/cell.ts';
import { valueOfCell } from './values/cell.ts';
import { readChoice } from './values/read-choice.ts';
import { readDate } from './values/read-date.ts';
import { numberText, readCode, readNumber, withoutZeroFraction } from './values/read-number.ts';

const schemaOf = hotByType(submissionSchema, submissionSchemas);

export function readFlag(text: string, field?: string): boolean {
  if (/^(y|yes|true|t|1)$/i.test(text)) return true;
  if (/^(n|no|false|f|0)$/i.test(text)) return false;
  throw new BadValue(`expected yes or no, but found ${quoted(text)}`, field);
}

function readJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new BadValue(`expected JSON, but found ${quoted(text)}`);
  }
}

function readInteger(plain: string): number {
  if (/^-?\d+(\.0+)?$/.test(plain)) return Number(plain) + 0;
  throw new BadValue(`expected a whole number, but found ${quoted(plain)}`);
}

/** Some patterns take a time that grows with the square of the length. */
const LONGEST_DATE_OR_NUMBER = 200;

function readText(field: Field, text: string, reading: Reading): unknown {
  if (text.length > LONGEST_DATE_OR_NUMBER && ['date', 'decimal', 'integer', 'cusip'].includes(field.kind))
    throw new BadValue(`${quoted(text)} is too long`);
  switch (field.kind) {
    case 'cusip':
      return readCusip(text, reading);
    case 'date':
      return readDate(text, reading);
    case 'decimal':
      return readNumber(text, field.decimals, reading);
    case 'integer':
      return readInteger(readNumber(text, 0, reading));
    case 'flag':
      return readFlag(text);
    case 'member':
      return withoutZeroFraction(readCode(text));
    case 'id':
      return readCode(text);
    case 'choice':
      return readChoice(text, field.choices);
    case 'list':
      return text.startsWith('[') ? readJson(text) : text.split(/[\s,;|]+/).filter(Boolean);
    case 'json':
      return readJson(text);
    default:
      return text;
  }
}

/** A value in the form that its schema expects. What cannot be mended here is left for the schema to refuse. */
export function readValue(field: Field, value: unknown, reading: Reading): unknown {
  if (value === null || value === undefined) return undefined;
  if (typeof value === 'number') {
    if (field.kind === 'cusip' && value >= 1e9) return readCusip(value.toExponential());
    const plain = numberText(value);
    if (field.kind === 'integer') return readInteger(plain);
    return field.kind === 'decimal' ? plain : readText(field, plain, reading);
  }
  if (typeof value !== 'string' || field.kind === 'text') return value;
  const text = value.trim();
  return text === '' ? undefined : readText(field, text, reading);
}

/** A required field's value from a table's cell, for a layout that needs it before the rest of the row. */
export function readCell(field: Field, cell: Cell, at: Omit<Reading, 'field'>, header = field.name): unknown {
  try {
    const value = readValue(field, valueOfCell(field, cell), { field: header, ...at });
    if (value === undefined) throw new BadValue('a value is required');
    return value;
  } catch (error) {
    throw error instanceof BadValue ? new BadValue(error.message, header) : error;
  }
}

function explain(issue: z.core.$ZodIssue, given: Readonly<Record<string, unknown>>): BadValue {
  const field = issue.path.join('.') || undefined;
  const value = given[String(issue.path[0])];
  if (value === undefined || value === null || value === '') return new BadValue('a value is required', field);
  const cause = issue.message.replace(/^Invalid (input|option): /, '').replace(/, received \w+$/, '');
  return new BadValue(`${cause}, but found ${quoted(value)}`, field);
}

export function readType(value: unknown): string {
  const type = typeof value === 'string' ? typeNamed(value) : undefined;
  if (type) return type;
  const problem = value === undefined ? 'a value is required' : `${quoted(value)} is no type of submission`;
  throw new BadValue(`${problem}; the types are ${[...FIELDS.keys()].join(', ')}`, 'type');
}

/** One submission from its values by field name. The one place where files, uploads and requests are read. */
export function readSubmission(
  type: string,
  given: Readonly<Record<string, unknown>>,
  at: Omit<Reading, 'field'>,
  alreadyRead: Readonly<Record<string, unknown>> = {},
): Submission {
  const values: Record<string, unknown> = { type, ...alreadyRead };
  for (const field of fieldsOf(type)) {
    try {
      const value = readValue(field, given[field.name], { field: field.name, ...at });
      if (value !== undefined) values[field.name] = value;
    } catch (error) {
      throw error instanceof BadValue ? new BadValue(error.message, field.name) : error;
    }
  }
  const parsed = schemaOf(type).safeParse(values);
  if (parsed.success) return parsed.data;
  throw explain(parsed.error.issues[0], { ...given, ...alreadyRead });
}

/** Unlike a table's extra column, an unknown field in JSON is most likely a slip, so it is an error. */
export function readJsonSubmission(
  value: unknown,
  at: Omit<Reading, 'field'>,
  defaults: { as?: string; defaultOf?(type: string, field: string): string | undefined } = {},
) {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw new BadValue('expected a JSON object');
  const given: Record<string, unknown> = { ...value };
  const type = readType(given.type ?? defaults.as);
  const names = fieldsOf(type).map(({ name }) => name);
  const unknown = Object.keys(given).find((key) => key !== 'type' && !names.includes(key));
  if (unknown !== undefined)
    throw new BadValue(`a ${type} has no such field; it has ${names.join(', ')}`, quoted(unknown));
  // In an amendment, null clears a field.
  const nulls = names.includes('clear')
    ? names.filter((name) => given[name] === null && name !== 'id' && name !== 'clear')
    : [];
  if (nulls.length > 0) given.clear = [...nulls, ...[given.clear ?? []].flat()];
  for (const name of defaults.defaultOf ? names : []) given[name] ??= defaults.defaultOf?.(type, name);
  return readSubmission(type, given, at);
}
