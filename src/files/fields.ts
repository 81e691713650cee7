// What each field of each submission holds, read from the schemas, so that a new type needs nothing here.
import * as z from 'zod';
import { submissionSchemas } from '../../events/vocabulary.ts';

const KINDS = ['member', 'cusip', 'date', 'id'] as const;

export type Field = {
  readonly name: string;
  readonly required: boolean;
  /** Checks a value, puts it in its one spelling, and fills in a default. */
  readonly schema: z.core.$ZodType;
} & (
  | { readonly kind: (typeof KINDS)[number] | 'flag' | 'list' | 'json' | 'text' }
  | { readonly kind: 'integer' | 'decimal'; readonly decimals: number }
  | { readonly kind: 'choice'; readonly choices: readonly string[] }
);

/** Headers and choices are compared without case, spaces or punctuation. */
export const squeezed = (text: string): string => text.toLowerCase().replace(/[^a-z0-9]/g, '');

function fieldOf(name: string, schema: z.core.$ZodType, inner = schema, required = true): Field {
  if (inner instanceof z.ZodOptional || inner instanceof z.ZodDefault)
    return fieldOf(name, schema, inner.unwrap(), false);
  if (inner instanceof z.ZodUnion) return fieldOf(name, schema, inner.options[0], required);
  const common = { name, required, schema };
  const mark = z.globalRegistry.get(inner)?.kind;
  const marked = KINDS.find((kind) => kind === mark);
  if (marked) return { ...common, kind: marked };
  if (mark === 'decimal')
    return { ...common, kind: 'decimal', decimals: z.safeParse(inner, '0.000001').success ? 6 : 2 };
  if (inner instanceof z.ZodEnum) return { ...common, kind: 'choice', choices: inner.options.map(String) };
  if (inner instanceof z.ZodNumber || inner instanceof z.ZodLiteral) return { ...common, kind: 'integer', decimals: 0 };
  if (inner instanceof z.ZodBoolean) return { ...common, kind: 'flag' };
  if (inner instanceof z.ZodArray && (inner.element instanceof z.ZodString || inner.element instanceof z.ZodEnum))
    return { ...common, kind: 'list' };
  return { ...common, kind: inner instanceof z.ZodString ? 'text' : 'json' };
}

export const FIELDS: ReadonlyMap<string, readonly Field[]> = new Map(
  submissionSchemas.map(({ shape }) => [
    shape.type.value,
    Object.entries(shape).flatMap(([name, schema]) => (name === 'type' ? [] : fieldOf(name, schema))),
  ]),
);

const TYPES = new Map([...FIELDS.keys()].map((type) => [squeezed(type), type]));

export const typeNamed = (text: string): string | undefined => TYPES.get(squeezed(text));

export const fieldsOf = (type: string): readonly Field[] => FIELDS.get(type) ?? [];

export function fieldNamed(type: string, name: string): Field {
  const field = fieldsOf(type).find((each) => each.name === name);
  if (!field) throw new TypeError(`a ${type} has no field ${name}`);
  return field;
}

/** Other headers for a field, squeezed, in order of preference. */
const ALIASES: Readonly<Record<string, string>> = {
  cusip: 'cusipnumber cusipno cusipid cusip9 cusip8 isin ncusip',
  quantity: 'qty',
  settlementDate: 'settledate',
  member: 'membernumber memberno memberid participant participantnumber participantid',
  name: 'membername participantname firmname firm',
  symbol: 'ticker tickersymbol tradingsymbol',
  description: 'securitydescription securityname issuedescription issuename name companyname issuername',
  class: 'securityclass securitytype instrumenttype issuetype assettype producttype assetclass type',
  maturity: 'maturitydate matdate',
  rating: 'creditrating bondrating sprating moodysrating moodyrating moodys fitchrating',
  sector: 'gicssector industrysector',
};

/** The squeezed headers that stand for a field, its own name first. */
export const headersOf = (field: string): string[] => [squeezed(field), ...(ALIASES[field]?.split(' ') ?? [])];

/** A header as the squeezed name of the field that it stands for. */
export function headerKey(header: string): string {
  const key = squeezed(header);
  return squeezed(Object.keys(ALIASES).find((field) => headersOf(field).includes(key)) ?? key);
}
