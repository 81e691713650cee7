import * as z from 'zod';

/** Compiling takes some milliseconds, and makes each check three times quicker. */
const COMPILED_FROM_USES = 500;

/** The schema, compiled once it has been used enough to repay that. */
export function hot<Output>(schema: z.ZodType<Output>): () => z.ZodType<Output> {
  let current = schema;
  let uses = 0;
  return () => {
    if (++uses === COMPILED_FROM_USES) current = z.compile(schema);
    return current;
  };
}

type Option<Output> = z.ZodType<Output> & { shape: { type: { value: string } } };

/** The same for each type of a union. An unknown type gets the union, which explains it. */
export function hotByType<Output>(
  union: z.ZodType<Output>,
  options: readonly Option<NoInfer<Output>>[],
): (type: string) => z.ZodType<Output> {
  const byType = new Map(options.map((option) => [option.shape.type.value, hot(option)]));
  return (type) => byType.get(type)?.() ?? union;
}
