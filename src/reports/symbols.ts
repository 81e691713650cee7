// The one place where a symbol in a question becomes a CUSIP.
import type { Books } from '../../projections/books.ts';
import { InputError, NotFoundError } from '../errors.ts';
import { booksAt, commitBoundary, dayAnywhere } from '../log/history.ts';
import type { Log } from '../log/log.ts';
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
  const sought = symbol.trim().toUpperCase();
  const all = reference.cusips.names.filter((each) => reference.security(each).symbol?.toUpperCase() === sought);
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
