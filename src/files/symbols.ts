// Which security a symbol means. Vendors spell symbols in their own ways, and a symbol passes from one security to another.
import { groupBy } from '../rules/group-by.ts';

/** A security's use of a symbol, on the dates after one and through another. */
export interface Listing {
  readonly cusip: string;
  readonly symbol: string;
  readonly after?: string;
  readonly through?: string;
}

/** Stooq's `EXA.US`, Bloomberg's `EXA US Equity` and TradingView's `NYSE:EXA`. Any other market's mark stays on. */
const US_MARKS = /^(NYSE|NASDAQ|AMEX|NYSEARCA|ARCA|BATS|US):|[.:]US$|( U[ANPQRSUVW])? (Equity|Corp|Muni|Index)$/i;
/** `EXpA`, `EX-PA`, `EX.PR.A`, `EX^A` and `EX$A`. A lower-case p counts only after capitals. */
const PREFERRED = [/^([A-Z]+)p([A-Z]?)$/, /^([A-Z]+)(?:[-./ ]PR?[-./ ]?|[$^])([A-Z]?)$/i];
/** Shares of a class, units, warrants and rights. Other letters, such as L, T and V, stand for foreign exchanges. */
const SUFFIXED = /^([A-Z]+)[-./ ]([A-EKU]|WS|WT|RT)$/;

/**
 * One spelling for all the ways in which a symbol is written, and the SEC's, which runs its parts together. The SEC's
 * `EXPRA` is a preferred, but `EXPA` never is.
 */
function spellingsOf(name: string): { own: string; joined?: string } {
  const bare = name.trim().replace(US_MARKS, '');
  const [, issuer, series] = PREFERRED.map((pattern) => pattern.exec(bare)).find(Boolean) ?? [];
  if (issuer)
    return {
      own: `${issuer}^${series}`.toUpperCase(),
      joined: series ? `${issuer}PR${series}`.toUpperCase() : undefined,
    };
  // A lower-case letter after capitals marks rights, warrants or when-issued shares.
  if (/^[A-Z]+[rw]$|^[A-Z]{2,}[a-z]/.test(bare)) return { own: bare };
  const own = bare.toUpperCase().replace(/^([A-Z]+)[-/ ](?=[A-Z]+$)/, '$1.');
  return { own, joined: SUFFIXED.test(own) ? own.replace('.', '') : undefined };
}

/** The one spelling of a symbol under which it is listed for a firm's own file. */
export const plainSymbol = (name: string): string => spellingsOf(name).own;

const MOST_REMEMBERED = 100_000;

/** The listed securities, and the symbols that they have had. */
export class Symbols {
  private readonly byOwn: Map<string, Listing[]>;
  private readonly byJoined: Map<string, Listing[]>;
  private readonly byCusip: Map<string, Listing[]>;
  private readonly found = new Map<string, readonly Listing[]>();

  /** A security that has no symbol is listed with the empty one. */
  constructor(private readonly listings: readonly Listing[] = []) {
    this.byOwn = groupBy(listings, ({ symbol }) => spellingsOf(symbol).own);
    this.byJoined = groupBy(listings, ({ symbol }) => spellingsOf(symbol).joined ?? '');
    this.byCusip = groupBy(listings, ({ cusip }) => cusip);
  }

  /** With those of some further securities that it does not list yet. */
  and(more: Iterable<Listing>): Symbols {
    const added = [...more].filter(({ cusip }) => !this.lists(cusip));
    return added.length === 0 ? this : new Symbols([...this.listings, ...added]);
  }

  lists(cusip: string): boolean {
    return this.byCusip.has(cusip);
  }

  hasSymbol(cusip: string): boolean {
    return this.byCusip.get(cusip)?.some(({ symbol }) => symbol !== '') ?? false;
  }

  /** Every use of a symbol. Its own spelling comes first, so `ABC` is never class C of `AB` while both are listed. */
  listingsOf(name: string): readonly Listing[] {
    const known = this.found.get(name);
    if (known) return known;
    const { own, joined = '' } = spellingsOf(name);
    const listings = (own && (this.byOwn.get(own) ?? (joined ? this.byOwn.get(joined) : this.byJoined.get(own)))) || [];
    if (this.found.size < MOST_REMEMBERED) this.found.set(name, listings);
    return listings;
  }

  /** The securities that had a symbol on a date. If none did, it is the next to take it, as vendors give a history under today's symbol. */
  holdersOn(name: string, date: string): string[] {
    const current = this.listingsOf(name).filter(({ through = date }) => through >= date);
    const [first] = current.map(({ after = '' }) => after).sort();
    const holders = current.filter(({ after = '' }) => after < date || after === first);
    return [...new Set(holders.map(({ cusip }) => cusip))];
  }

  /** The security that a symbol means on any date, if there is one. */
  onlyHolder(name: string): string | undefined {
    const listings = this.listingsOf(name);
    const isSole = listings.every(({ cusip }) => cusip === listings[0].cusip);
    return isSole ? listings.find(({ through }) => through === undefined)?.cusip : undefined;
  }
}
