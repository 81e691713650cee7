import { compareText } from '../dates.ts';

function withSortedKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => compareText(a, b)));
}

/** JSON with sorted keys. Seals depend on these bytes, so no library's upgrade may change them. */
export const canonicalJson = (value: object | string | number | boolean | null): string =>
  JSON.stringify(value, withSortedKeys);
