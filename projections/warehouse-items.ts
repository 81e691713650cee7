import { MAX_ROWS } from '../events/codec/codes.ts';
import { readRows, writeRows } from '../events/codec/rows.ts';
import { type Item, itemSchema } from '../events/outcomes/warehouse.ts';
import type { Codec } from './storage/partitions.ts';

/** What two sides must agree on exactly to compare. */
export type AdvisoryTerms = Pick<Item, 'submitter' | 'deliverer' | 'receiver' | 'quantity' | 'settlementDate'>;

const keyOf = (terms: AdvisoryTerms): string =>
  `${terms.submitter} ${terms.deliverer} ${terms.receiver} ${terms.quantity} ${terms.settlementDate}`;

/** The warehouse's items in one security, in order of entry. */
export class SecurityItems {
  /** Uncompared items by terms and then by money. Derived, and built when first asked for. */
  private advisories: Map<string, Map<number, Set<string>>> | undefined;

  constructor(
    /** How many control numbers the house has issued here. */
    public issued = 0,
    readonly items = new Map<string, Item>(),
  ) {}

  put(item: Item): void {
    const old = this.advisories && this.items.get(item.id);
    if (old) this.unindex(old);
    this.items.set(item.id, item);
    this.index(item);
  }

  remove(item: Item): void {
    this.unindex(item);
    this.items.delete(item.id);
  }

  /** The control numbers of uncompared items with these terms, by money. */
  advisoriesLike(terms: AdvisoryTerms): ReadonlyMap<number, ReadonlySet<string>> {
    if (!this.advisories) {
      this.advisories = new Map();
      for (const item of this.items.values()) this.index(item);
    }
    return this.advisories.get(keyOf(terms)) ?? new Map();
  }

  private index(item: Item): void {
    if (!this.advisories || item.status !== 'uncompared' || item.unadjusted) return;
    const byMoney = this.advisories.get(keyOf(item)) ?? new Map<number, Set<string>>();
    this.advisories.set(
      keyOf(item),
      byMoney.set(item.moneyCents, (byMoney.get(item.moneyCents) ?? new Set()).add(item.id)),
    );
  }

  private unindex(item: Item): void {
    const byMoney = item.status === 'uncompared' ? this.advisories?.get(keyOf(item)) : undefined;
    const ids = byMoney?.get(item.moneyCents);
    if (ids?.delete(item.id) && ids.size === 0) byMoney?.delete(item.moneyCents);
    if (byMoney?.size === 0) this.advisories?.delete(keyOf(item));
  }
}

const COLUMNS = Object.keys(itemSchema.shape);

export const securityItemsCodec: Codec<SecurityItems> = {
  empty: () => new SecurityItems(),
  copy: ({ issued, items }) => new SecurityItems(issued, new Map(items)),
  write(out, { issued, items }) {
    if (issued === 0 && items.size === 0) return;
    out.unsigned(issued);
    const all = [...items.values()];
    for (let from = 0; from < all.length; from += MAX_ROWS) writeRows(out, COLUMNS, all.slice(from, from + MAX_ROWS));
  },
  read(input) {
    const security = new SecurityItems(input.unsigned());
    while (input.remaining > 0) for (const row of readRows(input).rows) security.put(itemSchema.parse(row));
    return security;
  },
};
