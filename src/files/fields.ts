// What each field of each submission holds, read from the schemas, so that a new type needs nothing here.
import { z } from 'zod';
import { submissionSchemas } from '../../events/vocabulary.ts';

const KINDS = ['member', 'cusip', 'date', 'id', 'decimal'] as const;

export type Field = { readonly name: string; readonly required: boolean } & (
  | { readonly kind: (typeof KINDS)[number] | 'integer' | 'flag' | 'list' | 'json' | 'text' }
  | { readonly kind: 'choice'; readonly choices: readonly string[] }
);

/** Headers and choices are compared without case, spaces or punctuation. */
export const squeezed = (text: string): string => text.toLowerCase().replace(/[^a-z0-9]/g, '');

function fieldOf(name: string, schema: z.core.$ZodType, required = true): Field {
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault) return fieldOf(name, schema.unwrap(), false);
  const marked = KINDS.find((kind) => kind === z.globalRegistry.get(schema)?.kind);
  if (marked) return { name, required, kind: marked };
  if (schema instanceof z.ZodUnion) return fieldOf(name, schema.options[0], required);
  if (schema instanceof z.ZodEnum) return { name, required, kind: 'choice', choices: schema.options.map(String) };
  if (schema instanceof z.ZodNumber || schema instanceof z.ZodLiteral) return { name, required, kind: 'integer' };
  if (schema instanceof z.ZodBoolean) return { name, required, kind: 'flag' };
  if (schema instanceof z.ZodArray && schema.element instanceof z.ZodString) return { name, required, kind: 'list' };
  return { name, required, kind: schema instanceof z.ZodString ? 'text' : 'json' };
}

export const FIELDS: ReadonlyMap<string, readonly Field[]> = new Map(
  submissionSchemas.map(({ shape }) => [
    shape.type.value,
    Object.entries(shape).flatMap(([name, schema]) => (name === 'type' ? [] : fieldOf(name, schema))),
  ]),
);

const TYPES = new Map([...FIELDS.keys()].map((type) => [squeezed(type), type]));

export const typeNamed = (text: string): string | undefined => TYPES.get(squeezed(text));

const ALIASES = new Map([
  ['isin', 'cusip'],
  ['qty', 'quantity'],
  ['settledate', 'settlementdate'],
  ['membernumber', 'member'],
  ['ticker', 'symbol'],
]);

/** A header as the squeezed name of the field that it stands for. */
export function headerKey(header: string): string {
  const key = squeezed(header);
  return ALIASES.get(key) ?? key;
}
