const ALPHABET = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ*@#';

/** The ninth character of a CUSIP, from its first eight (ANSI X9.6). */
export function cusipCheckDigit(base: string): string {
  let total = 0;
  for (let place = 0; place < 8; place++) {
    const value = ALPHABET.indexOf(base[place]) * (place % 2 === 1 ? 2 : 1);
    total += Math.floor(value / 10) + (value % 10);
  }
  return String((10 - (total % 10)) % 10);
}

export const hasValidCheckDigit = (cusip: string): boolean => cusipCheckDigit(cusip) === cusip[8];
