import { codeOf } from './host';
import { byteAt, endOf, isDigit, MINUS, NUMBERS, PARSED, POINT, POWERS, QUOTE, setCode, startOf, ZERO } from './memory';

const DOLLAR: i32 = 36;
/** The most that keep a number exact. */
const MOST_DIGITS: i32 = 15;

/** A number may show the file's decimal mark, leave it in doubt as `1.234` does, or be rounded. */
const SHOWS_MARK: i32 = 1;
const IN_DOUBT: i32 = 2;
const ROUNDED: i32 = 4;

for (let power = 0, value: i64 = 1; power <= MOST_DIGITS; power++, value *= 10) store<i64>(8 * power, value, POWERS);

function tenTo(power: i32): i64 {
  return load<i64>(8 * power, POWERS);
}

function inEveryByte(byte: i64): i64 {
  return byte * i64(u64(-1) / 255);
}

/** The digits that have been read of a number. */
let digits: i64 = 0;

/** Reads on to the first byte that is no digit, eight at a time: their number follows no pattern that a branch could learn. */
function readDigits(start: i32, end: i32): i32 {
  let at = start;
  let count = 0;
  do {
    const bytes = load<i64>(at) ^ inEveryByte(ZERO);
    const others = (bytes | ((bytes & inEveryByte(0x7f)) + inEveryByte(0x76))) & inEveryByte(0x80);
    count = min(i32(ctz(others)) >> 3, max(0, end - at));
    // With zeros in front, neighbours are joined into pairs, fours and the eight.
    let joined = (bytes << (32 - 4 * count)) << (32 - 4 * count);
    joined = (joined * 10 + (joined >>> 8)) & i64(u64(-1) / 257);
    joined = (joined * 100 + (joined >>> 16)) & i64(u64(-1) / 65537);
    digits = digits * tenTo(count) + ((joined * 10_000 + (joined >>> 32)) & 0xffffffff);
    at += count;
  } while (count === 8);
  return at;
}

/** In units of so many decimals, or 0 if they are too few for it. */
function rescaled(value: i64, places: i32, decimals: i32): i64 {
  if (places <= decimals) return value * tenTo(decimals - places);
  return value % tenTo(places - decimals) === 0 ? value / tenTo(places - decimals) : 0;
}

/** Gives how many it parsed. The first cell of each sort goes to the dictionary, so that the row reader learns of it. */
export function parseNumbers(
  rows: i32,
  column: i32,
  width: i32,
  isJson: bool,
  markOfText: i32,
  decimals: i32,
  signed: bool,
  rounds: bool,
): i32 {
  const mostPlaces = rounds ? decimals : MOST_DIGITS;
  let sortsSeen = 0;
  let parsed = 0;
  for (let row = 0, cell = column; row < rows; row++, cell += width) {
    const end = endOf(cell);
    let at = startOf(cell);
    const isText = !isJson || byteAt(at) === QUOTE;
    if (isJson && isText) at++;
    const isNegative = signed && byteAt(at) === MINUS;
    if (isNegative || (isText && byteAt(at) === DOLLAR)) at++;
    const start = at;
    digits = 0;
    at = inline.always(readDigits(at, end));
    const whole = at - start;
    let places = 0;
    if (at + 1 < end && byteAt(at) === (isText ? markOfText : POINT)) {
      at = inline.always(readDigits(at + 1, min(end, at + 1 + mostPlaces)));
      places = at - (start + whole + 1);
    }
    let value = digits;
    let sort = 0;
    if (rounds && places === decimals && at < end && isDigit(at)) {
      value += i64(byteAt(at) >= ZERO + 5);
      for (; at < end && isDigit(at); at++) if (byteAt(at) !== ZERO) sort = ROUNDED;
    }

    const isPadded = byteAt(start) === ZERO;
    if (places > 0 && isText) sort |= places === 3 && whole <= 3 && !isPadded ? IN_DOUBT : SHOWS_MARK;
    const isExact = at === end && whole > 0 && whole + max(places, decimals) <= MOST_DIGITS;
    value = isExact ? inline.always(rescaled(value, places, decimals)) : 0;
    const isUsual = value > 0 && (isText || !isPadded || whole === 1);
    if (isUsual && (sortsSeen & sort) === sort) {
      setCode(row, PARSED);
      store<f64>(8 * row, f64(isNegative ? -value : value), NUMBERS);
      parsed++;
    } else {
      if (isUsual) sortsSeen |= sort;
      setCode(row, codeOf(startOf(cell), end));
    }
  }
  return parsed;
}
