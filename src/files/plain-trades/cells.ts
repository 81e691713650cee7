// Each reads one cell of the input into its column, and gives where the cell ends, or -1 if it is unusual.
import { BATCH_ROWS } from '../../../events/batching.ts';
import { NO_MONEY } from '../../../events/trade-columns.ts';
import { MAX_ID_LENGTH } from '../../../events/values.ts';
import { SCRATCH } from './scratch.ts';

const { input, numbers, idBytes, idOffsets } = SCRATCH;
const INPUT = new DataView(input.buffer);
const ID_BYTES = new DataView(idBytes.buffer);
const [ROWS, LONGEST_ID] = [BATCH_ROWS, MAX_ID_LENGTH];
const [SPACE, QUOTE, POINT, ZERO, TILDE] = [32, 34, 46, 48, 126];

/** For quantity, price and money. */
const DECIMALS = Int32Array.of(0, 6, 2);
const MONEY = 2;
/** The most that keep a number exact. */
const MOST_DIGITS = 15;
const POWERS = Float64Array.from({ length: 7 }, (_, power) => 10 ** power);

/** Whether four bytes all lie from `-` to `z`, which leaves out the delimiters and the quote. */
const isPlain = (word: number): boolean => ((word | (word - 0x2d2d2d2d) | (word + 0x05050505)) & 0x80808080) === 0;

export function readTradeId(start: number, row: number, delimiter: number): number {
  let to = idOffsets[row] | 0;
  let at = start;
  for (let word = INPUT.getInt32(at, true); isPlain(word) && at - start < LONGEST_ID; word = INPUT.getInt32(at, true)) {
    ID_BYTES.setInt32(to, word, true);
    to += 4;
    at += 4;
  }
  for (let byte = input[at]; byte !== delimiter && byte > SPACE; byte = input[++at]) {
    if (byte > TILDE || byte === QUOTE || at - start === LONGEST_ID) return -1;
    idBytes[to++] = byte;
  }
  idOffsets[row + 1] = to;
  return at === start ? -1 : at;
}

export function readNumber(start: number, row: number, column: number): number {
  const decimals = DECIMALS[column];
  let value = 0;
  let at = start;
  for (let digit = input[at] ^ ZERO; digit < 10; digit = input[++at] ^ ZERO) value = value * 10 + digit;
  const wholeDigits = at - start;
  let places = 0;
  if (input[at] === POINT && decimals > 0) {
    for (let digit = input[++at] ^ ZERO; digit < 10; digit = input[++at] ^ ZERO, places++) value = value * 10 + digit;
  }
  const isEmptyMoney = column === MONEY && at === start;
  const isUsual =
    wholeDigits > 0 && places <= decimals && wholeDigits + decimals <= MOST_DIGITS && (value > 0 || column === MONEY);
  if (!isUsual && !isEmptyMoney) return -1;
  numbers[column * ROWS + row] = isEmptyMoney ? NO_MONEY : value * POWERS[decimals - places];
  return at;
}

export function skipCell(start: number, delimiter: number): number {
  let at = start;
  for (let byte = input[at]; byte !== delimiter && byte >= SPACE; byte = input[++at]) {
    if (byte > TILDE || byte === QUOTE || at - start > 1000) return -1;
  }
  return at;
}
