import { hash } from 'node:crypto';

/** The first six bytes of SHA-256, as a number, of texts that differ only in a short ASCII ending. */
export function hashOfEnding(start: string): (ending: string) => number {
  let text: Buffer | undefined;
  let width = -1;
  return (ending) => {
    // Endings are mostly of one width, and writing over the last halves the cost.
    if (!text || ending.length !== width) text = Buffer.from(start + ending);
    width = ending.length;
    for (let at = 0; at < width; at++) text[text.length - width + at] = ending.charCodeAt(at);
    const digest = hash('sha256', text, 'binary');
    let number = 0;
    for (let byte = 0; byte < 6; byte++) number = number * 256 + digest.charCodeAt(byte);
    return number;
  };
}
