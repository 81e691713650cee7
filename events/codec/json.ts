function withSortedKeys(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(withSortedKeys);
  const sorted: Record<string, unknown> = Object.hasOwn(value, '__proto__') ? Object.create(null) : {};
  for (const key of Object.keys(value).sort()) sorted[key] = withSortedKeys(Reflect.get(value, key));
  return sorted;
}

/** JSON with sorted keys. Seals depend on these bytes, so no library's upgrade may change them. */
export const canonicalJson = (value: object | string | number | boolean | null): string =>
  JSON.stringify(withSortedKeys(value));
