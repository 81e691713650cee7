/** A list of names for a message, cut short if it is long. */
export const firstFew = (names: readonly string[], shown = 5): string =>
  `${names.slice(0, shown).join(', ')}${names.length > shown ? ` and ${names.length - shown} more` : ''}`;
