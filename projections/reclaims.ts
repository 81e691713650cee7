import { canonicalJson } from '../events/codec/json.ts';
import { compareText } from '../events/dates.ts';
import { type Item, itemSchema } from '../events/outcomes/warehouse.ts';
import type { EventOf, Outcome } from '../events/vocabulary.ts';
import type { Projection } from './projection.ts';
import type { Reference } from './reference.ts';
import type { Codec, Partitions } from './storage/partitions.ts';
import type { SnapshotSections } from './storage/sections.ts';

export type ReclaimableDelivery = NonNullable<EventOf<'ObligationDelivered'>['reclaimable']> & {
  /** As the delivery left it. */
  readonly item: Item;
  readonly requestedBy?: string;
};

/** By control number, oldest first. */
type Deliveries = Map<string, readonly ReclaimableDelivery[]>;

const deliveriesCodec: Codec<Deliveries> = {
  empty: () => new Map(),
  copy: (deliveries) => new Map(deliveries),
  write(out, deliveries) {
    if (deliveries.size > 0) out.text(canonicalJson([...deliveries]));
  },
  read: (input) => new Map(JSON.parse(input.text())),
};

/** The warehouse's deliveries that can still be reclaimed, under the CUSIP in which each was made. */
export class Reclaims implements Projection {
  private readonly bySecurity: Partitions<Deliveries>;

  constructor(
    sections: SnapshotSections,
    private readonly reference: Reference,
    parent?: Reclaims,
  ) {
    this.bySecurity = sections.partitions('reclaims', deliveriesCodec, parent?.bySecurity);
  }

  latestOn(id: string): ReclaimableDelivery | undefined {
    return this.bySecurity
      .where((deliveries) => deliveries.has(id))
      .flatMap((index) => this.bySecurity.get(index)?.get(id) ?? [])
      .sort((a, b) => compareText(a.through, b.through))
      .at(-1);
  }

  evolve(outcome: Outcome): void {
    switch (outcome.type) {
      case 'ObligationDelivered': {
        const { reclaimable, rows } = outcome;
        if (reclaimable)
          this.update(rows[0], (deliveries) => [...deliveries, { ...reclaimable, item: itemSchema.parse(rows[0]) }]);
        break;
      }
      case 'ReclaimRequested':
        this.replaceLatest(outcome.obligation, (latest) => [{ ...latest, requestedBy: outcome.submitter }]);
        break;
      case 'ObligationReclaimed':
        this.replaceLatest(outcome.rows[0].id, () => []);
        break;
      case 'DayClosed':
        for (const index of this.bySecurity.where((deliveries) => deliveries.size > 0)) {
          for (const [{ item }] of [...this.bySecurity.edit(index).values()])
            this.update(item, (deliveries) => deliveries.filter(({ through }) => through > outcome.date));
        }
    }
  }

  private replaceLatest(id: string, change: (latest: ReclaimableDelivery) => ReclaimableDelivery[]): void {
    const latest = this.latestOn(id);
    if (latest) this.update(latest.item, (deliveries) => [...deliveries.slice(0, -1), ...change(latest)]);
  }

  private update(
    { cusip, id }: Item,
    change: (deliveries: readonly ReclaimableDelivery[]) => ReclaimableDelivery[],
  ): void {
    const deliveries = this.bySecurity.edit(this.reference.cusips.indexOf(cusip));
    const left = change(deliveries.get(id) ?? []);
    if (left.length > 0) deliveries.set(id, left);
    else deliveries.delete(id);
  }
}
