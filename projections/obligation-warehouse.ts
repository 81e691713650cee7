import { type Item, isItemOutcome } from '../events/outcomes/warehouse.ts';
import type { FieldsOf, Outcome } from '../events/vocabulary.ts';
import type { Projection } from './projection.ts';
import type { Reference } from './reference.ts';
import type { Partitions } from './storage/partitions.ts';
import type { Records } from './storage/records.ts';
import type { SnapshotSections } from './storage/sections.ts';
import { type AdvisoryTerms, type SecurityItems, securityItemsCodec } from './warehouse-items.ts';

type Announcement = FieldsOf<'WarehouseDayAnnounced'>;

export const isLive = ({ status }: Pick<Item, 'status'>): boolean => status === 'open' || status === 'uncompared';

/** Items that are live or ended today. Those that ended earlier are only in the log, so they slow no later day. */
export class ObligationWarehouse implements Projection {
  private readonly bySecurity: Partitions<SecurityItems>;
  private readonly settings: Records<{ pairingAccounts: string[]; announcements: Announcement[] }>;
  /** Where an item was last seen. Only a hint, checked before use, so branches can share it. */
  private readonly lastSeenIn: Map<string, number>;

  constructor(
    sections: SnapshotSections,
    private readonly reference: Reference,
    parent?: ObligationWarehouse,
  ) {
    this.bySecurity = sections.partitions('warehouse', securityItemsCodec, parent?.bySecurity);
    this.settings = sections.records(
      'warehouse-settings',
      { pairingAccounts: [], announcements: [] },
      parent?.settings,
    );
    this.lastSeenIn = parent?.lastSeenIn ?? new Map();
  }

  cusips(): string[] {
    return this.reference.cusipsAt(this.bySecurity.where(({ items }) => items.size > 0));
  }

  hasItems(cusip: string): boolean {
    return Boolean(this.in(cusip)?.items.size);
  }

  itemsIn(cusip: string): Item[] {
    return [...(this.in(cusip)?.items.values() ?? [])];
  }

  item(id: string): Item | undefined {
    const hinted = this.bySecurity.get(this.lastSeenIn.get(id) ?? 0)?.items.get(id);
    if (hinted) return hinted;
    const [index] = this.bySecurity.where(({ items }) => items.has(id));
    return index === undefined ? undefined : this.bySecurity.get(index)?.items.get(id);
  }

  itemIn(cusip: string, id: string): Item | undefined {
    return this.in(cusip)?.items.get(id);
  }

  issuedIn(cusip: string): number {
    return this.in(cusip)?.issued ?? 0;
  }

  advisoriesLike(cusip: string, terms: AdvisoryTerms): ReadonlyMap<number, ReadonlySet<string>> {
    return this.in(cusip)?.advisoriesLike(terms) ?? new Map();
  }

  /** The members whose whole account takes part in Pair Off. */
  get pairingAccounts(): readonly string[] {
    return this.settings.get().pairingAccounts;
  }

  isAnnounced(kind: Announcement['kind'], date: string): boolean {
    return this.settings.get().announcements.some((announced) => announced.kind === kind && announced.date === date);
  }

  evolve(outcome: Outcome): void {
    if (isItemOutcome(outcome)) {
      for (const item of outcome.rows) this.put(item, outcome.type);
      return;
    }
    const settings = this.settings.get();
    if (outcome.type === 'PairOffAccountDesignated') {
      const others = settings.pairingAccounts.filter((member) => member !== outcome.member);
      this.settings.set(0, { ...settings, pairingAccounts: outcome.eligible ? [...others, outcome.member] : others });
    } else if (outcome.type === 'WarehouseDayAnnounced') {
      this.settings.set(0, {
        ...settings,
        announcements: [...settings.announcements, { date: outcome.date, kind: outcome.kind }],
      });
    } else if (outcome.type === 'WarehouseDayWithdrawn') {
      const announcements = settings.announcements.filter(
        ({ date, kind }) => date !== outcome.date || kind !== outcome.kind,
      );
      this.settings.set(0, { ...settings, announcements });
    } else if (outcome.type === 'DayClosed') {
      this.settings.set(0, {
        ...settings,
        announcements: settings.announcements.filter(({ date }) => date >= outcome.date),
      });
      this.dropEnded();
    }
  }

  private in(cusip: string): SecurityItems | undefined {
    return this.bySecurity.get(this.reference.cusips.indexOf(cusip));
  }

  private put(item: Item, cause: Outcome['type']): void {
    const index = this.reference.cusips.indexOf(item.cusip);
    const before = cause === 'ObligationsAdjusted' || cause === 'ObligationReclaimed' ? this.item(item.id) : undefined;
    if (before && before.cusip !== item.cusip)
      this.bySecurity.edit(this.reference.cusips.indexOf(before.cusip)).remove(before);
    const security = this.bySecurity.edit(index);
    security.put(item);
    if (cause === 'ObligationsEntered' && item.source !== 'ex-clearing') security.issued++;
    if (cause === 'ObligationsBroughtForward')
      security.issued = Math.max(security.issued, Number(/^OW-.{9}-(\d{1,9})$/.exec(item.id)?.[1] ?? 0));
    if (item.status === 'uncompared' || before) this.lastSeenIn.set(item.id, index);
  }

  private dropEnded(): void {
    for (const index of this.bySecurity.where(({ items }) => ![...items.values()].every(isLive))) {
      const security = this.bySecurity.edit(index);
      for (const item of security.items.values()) {
        if (isLive(item)) continue;
        security.remove(item);
        if (item.source === 'ex-clearing') this.lastSeenIn.delete(item.id);
      }
    }
  }
}

/** An open Balance Order whose trade has been made by the date. */
export const isBalanceOrderBy = (item: Item, date: string): boolean =>
  item.status === 'open' &&
  (item.source === 'balance-order' || item.guaranteed === true) &&
  (item.tradeDate ?? date) <= date;
