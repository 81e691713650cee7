// A scenario as it is typed. The server is the judge of it.

export interface Draft {
  readonly description?: string;
  readonly from?: string | number;
  readonly through?: string;
  readonly changes: readonly Change[];
}
export type Change = Readonly<Record<string, unknown>>;

/** A scenario, and the values that one of its fields is to take in turn, parted by commas. */
export interface Trial {
  readonly scenario: Draft;
  readonly sweep?: string;
  readonly values?: string;
}

export function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export function draftOf(text: string): Draft | undefined {
  const value = parsed(text);
  if (typeof value !== 'object' || value === null || !('changes' in value) || !Array.isArray(value.changes))
    return undefined;
  return value.changes.every((change) => typeof change === 'object' && change !== null)
    ? { ...value, changes: value.changes }
    : undefined;
}

/** A trial as the parameters of its URL. */
export const paramsOf = ({ scenario, sweep, values }: Trial) => ({
  scenario: JSON.stringify(scenario),
  sweep,
  values: sweep && values,
});

const inside = (value: unknown): string[] => (typeof value === 'object' && value !== null ? Object.keys(value) : []);

/** The fields that a sweep can vary, each named so that no other change can be meant. */
export const sweepableIn = ({ changes }: Draft): string[] =>
  changes.flatMap(({ change: _, set, submission, ...fields }, index) =>
    [
      ...Object.keys(fields).filter((name) => fields[name] !== undefined),
      ...inside(set),
      ...inside(submission).filter((name) => name !== 'type'),
    ].map((name) => `${index}.${name}`),
  );

export const fieldName = (swept: string): string => swept.replace(/^\d+\./, '');
