// Novate's own trade-summary: each member's net for a security and its two dates. Any trades that add up to those settle alike.

import { Decimal, formatCents, formatMicros, toCents } from '../../../events/amounts.ts';
import { dayNumber } from '../../../events/dates.ts';
import { impliedPriceMicros } from '../../../events/implied.ts';
import type { Submission } from '../../../events/vocabulary.ts';
import { marginPrice } from '../../../projections/kept-portfolios.ts';
import { STREET } from '../../../projections/memberships.ts';
import { pricedPer } from '../../../projections/reference.ts';
import { fieldNamed, squeezed } from '../fields.ts';
import { readCell, readSubmission } from '../read-submission.ts';
import type { Table, TableRow } from '../tables/table.ts';
import { UnreadableError } from '../unreadable.ts';
import type { LayoutContext, LayoutOptions, Meaning } from './layout.ts';
import { factsOf } from './layout.ts';

const COLUMNS = ['member', 'cusip', 'tradeDate', 'settlementDate', 'quantity', 'money'];

/** Undefined for any other table. */
export async function netTradesLayout(
  { header, name }: Table,
  options: LayoutOptions,
  context: LayoutContext,
): Promise<Meaning<TableRow> | undefined> {
  const keys = header.map(squeezed);
  const used = COLUMNS.map((each) => keys.indexOf(squeezed(each)));
  if (options.as || used.includes(-1) || keys.includes('price') || keys.includes('type')) return undefined;
  const { books } = await factsOf(options);
  const firm = books.memberships.street || options.member !== undefined ? STREET : undefined;
  context.implied.firm ??= options.member;
  /** The first member of a lot trades with each of the others, which leaves it with its own net. */
  const lots = new Map<string, { first: string; line: number; quantity: number; cents: number }>();

  function read({ line, cells }: TableRow): Submission[] {
    const at = { line, ...context };
    const [member, cusip, tradeDate, settlementDate, shares, money] = COLUMNS.map((each, index) =>
      String(readCell(fieldNamed(each === 'member' ? 'OpeningPosition' : 'Trade', each), cells[used[index]], at)),
    );
    const [quantity, cents] = [Number(shares), toCents(new Decimal(money).toFixed(2))];
    const key = `${cusip} from ${tradeDate} to ${settlementDate}`;
    const lot = lots.get(key) ?? { first: firm ?? member, line, quantity: 0, cents: 0 };
    lots.set(key, { ...lot, quantity: lot.quantity + quantity, cents: lot.cents + cents });
    if (member === lot.first) return [];
    // A net whose shares and money do not go opposite ways takes a purchase and a sale.
    const legs =
      quantity * cents > 0
        ? [[quantity, cents]]
        : [
            [Math.max(quantity, 0) + 1, Math.max(cents, 0)],
            [Math.min(quantity, 0) - 1, Math.min(cents, 0)],
          ];
    const isListed = books.reference.cusips.has(cusip);
    const per = isListed ? pricedPer(books.reference.security(cusip)) : 1;
    return legs.map(([legQuantity, legCents]) => {
      const [buyer, seller] = legQuantity > 0 ? [member, lot.first] : [lot.first, member];
      const terms = { quantity: Math.abs(legQuantity), moneyCents: Math.abs(legCents) };
      // The price decides no money, but it marks a security that has no close.
      const priceMicros =
        (isListed && marginPrice(books, cusip, dayNumber(tradeDate))) ||
        Math.min(1e12, impliedPriceMicros(terms, per)) ||
        1;
      const tradeId = `net-${cusip}-${settlementDate}-${member}-${legQuantity > 0 ? 'B' : 'S'}`;
      const given = { tradeId, tradeDate, cusip, buyer, seller, settlementDate };
      return readSubmission('Trade', given, at, {
        quantity: terms.quantity,
        price: formatMicros(priceMicros),
        money: formatCents(terms.moneyCents),
      });
    });
  }

  function end(): string[] {
    const [key, lot] = [...lots].find(([, { quantity, cents }]) => !firm && (quantity !== 0 || cents !== 0)) ?? [];
    if (lot)
      throw new UnreadableError(
        name,
        `the net trades in ${key} do not add up to nothing; for one firm's, pass --member`,
        lot.line,
      );
    return [];
  }

  return {
    type: 'Trade',
    title: "members' net trades",
    naming: used.slice(0, 4),
    exact: used,
    used: () => used,
    columnar: () => undefined,
    read,
    end,
  };
}
