import * as z from 'zod';
import { id } from './values.ts';

// Every start builds every schema, and `describe` would build each a second time.

const optionalId = id.optional();

/** A document that is handed in. Its `id` makes a repeat harmless. */
export function submission<Type extends string, Fields extends z.ZodRawShape>(
  type: Type,
  description: string,
  fields: Fields,
) {
  return z
    .strictObject({ type: z.literal(type), id: optionalId })
    .extend(fields)
    .register(z.globalRegistry, { description });
}

/** Something that the rules decided. */
export function outcome<Type extends string, Fields extends z.ZodRawShape>(
  type: Type,
  description: string,
  fields: Fields,
) {
  return z.strictObject({ type: z.literal(type), ...fields }).register(z.globalRegistry, { description });
}

/**
 * An event's `rows`, which are stored as columns. A column named `...Cents` or `...Micros` holds integers, and is
 * published as a decimal string without the suffix.
 */
export function rowsOf<Columns extends z.ZodRawShape>(columns: Columns) {
  return z.array(z.object(columns));
}

/** Text in a row. It was checked when it was handed in, and rows are too many to check again. */
export const name = z.string();
export const count = z.number();
