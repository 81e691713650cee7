// The one place where a symbol in a question becomes a CUSIP.

import { addDays } from '../../events/dates.ts';
import type { Books } from '../../projections/books.ts';
import { isSplit } from '../../projections/corporate-actions.ts';
import { InputError, NotFoundError } from '../errors.ts';
import type { Listing } from '../files/symbols.ts';
import { Symbols } from '../files/symbols.ts';
import { booksAt, commitBoundary, dayAnywhere } from '../log/history.ts';
import type { Log } from '../log/log.ts';
import { groupBy } from '../rules/group-by.ts';
import type { Point } from './view.ts';

export interface SecurityName {
  readonly cusip?: string;
  /** Stands for the CUSIP that has this symbol at the point asked about. Case does not matter. */
  readonly symbol?: string;
}

/** A question about one security, which may be named either way. */
export type BySymbol<Question> = Omit<Question, 'cusip'> & SecurityName;

/** A CUSIP that has been replaced keeps its symbol, but gives way to one that is current. */
export function cusipIn({ reference, corporateActions }: Books, { cusip, symbol }: SecurityName): string | undefined {
  if (symbol === undefined) return cusip;
  if (cusip !== undefined) throw new InputError('give a cusip or a symbol, not both');
  const listings = reference.cusips.names.map((each) => ({
    cusip: each,
    symbol: reference.security(each).symbol ?? '',
  }));
  const all = new Symbols(listings).listingsOf(symbol).map((each) => each.cusip);
  const current = all.filter((each) => corporateActions.in(each).successor === undefined);
  const found = current.length > 0 ? current : all;
  if (found.length === 1) return found[0];
  const quoted = JSON.stringify(symbol);
  if (found.length === 0) throw new NotFoundError(`no security has the symbol ${quoted} at that point in the log`);
  const named = found.sort().map((each) => {
    const { description } = reference.security(each);
    return description ? `${each} (${description.trim()})` : each;
  });
  throw new InputError(`the symbol ${quoted} is ambiguous, so give one of its CUSIPs: ${named.join(', ')}`);
}

export async function cusipAt(log: Log, { date, at, ...name }: SecurityName & Point): Promise<string | undefined> {
  if (name.symbol === undefined) return name.cusip;
  const position =
    date === undefined ? await commitBoundary(log, at ?? (await log.end())) : (await dayAnywhere(log, date)).through;
  return cusipIn(await booksAt(log, position), name);
}

export async function withCusip<Question extends SecurityName & Point>(
  log: Log,
  question: Question,
): Promise<Question & { cusip: string }> {
  const cusip = await cusipAt(log, question);
  if (cusip === undefined) throw new InputError('name the security, by its cusip or its symbol');
  return { ...question, cusip };
}

/** A CUSIP change takes a security's closes along, so later ones go to the new CUSIP. A merger does not. */
function continuedAs(books: Books, cusip: string): string {
  const { successor, mergedOn } = books.corporateActions.in(cusip);
  return successor === undefined || mergedOn !== undefined ? cusip : continuedAs(books, successor);
}

/** The dates on which a CUSIP is in use, by the changes and mergers that have been announced or carried out. */
function lifeOf(books: Books): Map<string, Pick<Listing, 'after' | 'through'>> {
  const lives = new Map<string, Pick<Listing, 'after' | 'through'>>();
  for (const { conversions, converted, merger } of books.corporateActions.all()) {
    for (const { cusip, newCusip, effective, merger } of [...converted, ...conversions].filter(
      (each) => !isSplit(each),
    )) {
      const last = addDays(effective, -1);
      if (continuedAs(books, cusip) === cusip) lives.set(cusip, { ...lives.get(cusip), through: last });
      if (!merger) lives.set(newCusip, { ...lives.get(newCusip), after: last });
    }
    if (merger) lives.set(merger.cusip, { ...lives.get(merger.cusip), through: addDays(merger.effective, -1) });
  }
  return lives;
}

/** Every symbol that the log has listed. One counts for the days after the last close before it, as it does for `--date`. */
export async function symbolsIn(log: Log, books: Books): Promise<Symbols> {
  const closes = await log.closes(books.position);
  const past: Listing[] = [];
  const latest = new Map<string, Listing>();
  let closed = 0;
  for await (const { position, event } of log.events(log.first, books.position, ['SecurityListed'])) {
    if (event.type !== 'SecurityListed') continue;
    while (closed < closes.length && closes[closed].position < position) closed++;
    const [{ cusip, symbol = '' }, date] = [event, closes[closed - 1]?.date];
    const before = latest.get(cusip);
    if (before?.symbol === symbol) continue;
    if (before && before.after !== date) past.push({ ...before, through: date });
    latest.set(cusip, { cusip, symbol, after: date });
  }
  const current = books.reference.cusips.names.map(
    (cusip) => latest.get(cusip) ?? { cusip, symbol: books.reference.security(cusip).symbol ?? '' },
  );
  const lives = lifeOf(books);
  const sharers = groupBy(current, ({ symbol }) => symbol);
  const inLife = (listing: Listing): Listing =>
    (sharers.get(listing.symbol)?.length ?? 0) > 1 ? { ...listing, ...lives.get(listing.cusip) } : listing;
  return new Symbols(
    [...past, ...current.map(inLife)].map((each) => ({ ...each, cusip: continuedAs(books, each.cusip) })),
  );
}
