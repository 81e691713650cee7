import { compareText } from '../dates.ts';

function withSortedKeys(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(withSortedKeys);
  const entries = Object.entries(value).sort((a, b) => compareText(a[0], b[0]));
  for (const entry of entries) entry[1] = withSortedKeys(entry[1]);
  return Object.fromEntries(entries);
}

/** JSON with sorted keys. Seals depend on these bytes, so no library's upgrade may change them. */
export const canonicalJson = (value: object | string | number | boolean | null): string =>
  JSON.stringify(withSortedKeys(value));
