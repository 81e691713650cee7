// Whose closes or share counts a row holds, where a symbol and not a CUSIP says so.

import { cusipCheckDigit, hasValidCheckDigit } from '../../../events/cusip.ts';
import { readCusip } from '../read-cusip.ts';
import type { Symbols } from '../symbols.ts';
import { BadValue, quoted } from '../unreadable.ts';
import type { Cell } from '../values/cell.ts';
import { textOf } from '../values/cell.ts';
import type { LeftOut } from './layout.ts';

const CUSIP_OR_ISIN = /^((US|CA)[0-9A-Z]{9}|[0-9A-Z]{8})\d$/i;

/** Symbols as CUSIPs. With `--cusip`, every name in the file must be one that can be that security's. */
export class Naming {
  private readonly given: string | undefined;
  /** The one symbol that is taken for a `--cusip` that has none of its own. */
  private adopted: string | undefined;

  constructor(
    readonly symbols: Symbols,
    readonly cusip: string | undefined,
    readonly leftOut: LeftOut,
    private readonly skipsShared = false,
  ) {
    this.given = cusip && readCusip(cusip);
  }

  isListed(name: string): boolean {
    const isCusip = CUSIP_OR_ISIN.test(name) && hasValidCheckDigit(name.toUpperCase().slice(name.length > 9 ? 2 : 0));
    return isCusip || this.symbols.listingsOf(name).length > 0;
  }

  /** For reading a column at a time: the security, unless that depends on the date or the row is left out. */
  cusipOnAnyDate(name: string): string | undefined {
    const cusip = name === this.adopted ? this.given : this.symbols.onlyHolder(name);
    return cusip === (this.given ?? cusip) ? cusip : undefined;
  }

  /** Undefined if the row is left out, which is counted. */
  cusipOn(name: string, date: string, field: string): string | undefined {
    const { given, symbols, leftOut } = this;
    const listings = symbols.listingsOf(name);
    const bare = name.replace(/ (Corp|Muni|Equity)$/i, '');
    const cusips =
      listings.length === 0 && CUSIP_OR_ISIN.test(bare) ? [readCusip(bare)] : symbols.holdersOn(name, date);
    if (given !== undefined) {
      if (listings.length === 0 && cusips.length === 0 && !symbols.hasSymbol(given)) this.adopted ??= name;
      if (name === this.adopted || cusips.includes(given) || listings.some(({ cusip }) => cusip === given))
        return given;
      throw new BadValue(`the file names ${quoted(name)}, which is not the security of --cusip ${given}`, field);
    }
    if (cusips.length === 1) return cusips[0];
    if (cusips.length > 1 && !this.skipsShared)
      throw new BadValue(
        `the symbol is shared by ${cusips.join(' and ')}; give the CUSIP in place of ${quoted(name)}`,
        field,
      );
    leftOut.add(cusips.length > 1 ? 'shared' : 'unlisted', quoted(name));
    const when = listings.length > 0 ? ` to itself on ${date}` : '';
    leftOut.unlisted ??= new BadValue(
      `no listed security has the symbol ${quoted(name)}${when}. Submit the securities first; or for one series, pass --cusip`,
      field,
    );
    return undefined;
  }

  /** The symbol in a download's name, such as `GME.csv`, `gme.us.txt` or `yahoo-GME.csv`. */
  symbolInName(path: string): string {
    const stem = (path.split(/[\\/:]/).at(-1) ?? '').replace(/( \(\d+\))?(\.(csv|tsv|txt|xlsx|parquet|gz))+$/i, '');
    const words = stem.split(/[_ ]|(?<=[a-z])-|-(?=[a-z])/).filter((word) => word === word.toUpperCase());
    return [stem, ...words].find((each) => this.isListed(each)) ?? stem;
  }
}

/** CRSP's files key their securities by PERMNO, and give share counts in thousands. */
export const isCrsp = (keys: readonly string[]): boolean =>
  keys.some((key) => /^(permno|prc|dlyprc|shrout)$/.test(key));

/** CRSP leaves off the check digit, and covers the whole market. Null for a security that is not listed. */
export function crspCusip({ symbols, leftOut }: Naming, cell: Cell, counts: boolean): string | null {
  const short = textOf(cell).toUpperCase().padStart(8, '0');
  const cusip = short.length === 8 ? short + cusipCheckDigit(short) : short;
  if (symbols.lists(cusip)) return cusip;
  if (counts) leftOut.add('unlisted', cusip);
  return null;
}
