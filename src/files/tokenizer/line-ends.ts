/** The line ends in these bytes. `\r\r\n`, which text mode makes of `\r\n`, is one. */
export function lineEndsIn(bytes: Uint8Array, start: number, end: number): number {
  let found = 0;
  for (let at = start; at < end; at++) {
    if (bytes[at] === 10) found++;
    else if (bytes[at] === 13 && bytes[at + 1] !== 10 && (bytes[at + 1] !== 13 || bytes[at + 2] !== 10)) found++;
  }
  return found;
}
