// SR-NSCC-2013-11: the Pair Off function.

import { exact } from '../../../events/amounts.ts';
import { compareText } from '../../../events/dates.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import type { Outcome, RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { groupBy } from '../group-by.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import { cashAdjustments, inItemBlocks } from './items.ts';
import { barsIn } from './pair-off-eligibility.ts';
import { Opposites } from './pair-off-limits.ts';

type Criterion = 'quantity' | 'settlementDate' | 'moneyCents';

/** Most criteria in common go first [F]. The passes are ours [A]. */
export const PASSES: readonly (readonly Criterion[])[] = [
  ['quantity', 'settlementDate', 'moneyCents'],
  ['quantity', 'settlementDate'],
  ['quantity', 'moneyCents'],
  ['quantity'],
  ['settlementDate'],
  [],
];

/** An item as Pair Off works it down. No quantity means that it has closed. */
interface Candidate {
  readonly item: Item;
  readonly settlementDate: string;
  quantity: number;
  moneyCents: number;
  /** Its place among its own side, in the current pass. */
  index: number;
}

/** Oldest date, then smallest quantity [F], then control number [A]. */
const inTurn = (a: Candidate, b: Candidate): number =>
  compareText(a.settlementDate, b.settlementDate) || a.quantity - b.quantity || compareText(a.item.id, b.item.id);

const groups = <T>(things: readonly T[], keyOf: (thing: T) => string): T[][] => [...groupBy(things, keyOf).values()];

const hasBothDirections = (entries: readonly Candidate[]): boolean =>
  entries.some(({ item }) => item.deliverer !== entries[0].item.deliverer);

class PairOff {
  readonly rows: RowOf<'ObligationsPairedOff'>[] = [];
  readonly cash = new Map<string, number>();

  /** All the items between two members. */
  run(items: readonly Item[], equalQuantitiesOnly: boolean): void {
    let open = items.map(
      (item): Candidate => ({
        item,
        settlementDate: item.settlementDate,
        quantity: item.quantity,
        moneyCents: item.moneyCents,
        index: 0,
      }),
    );
    for (const [index, criteria] of PASSES.entries()) {
      if (!hasBothDirections(open) || (equalQuantitiesOnly && !criteria.includes('quantity'))) return;
      const alike = groups(open.sort(inTurn), (entry) => criteria.map((criterion) => entry[criterion]).join());
      for (const entries of alike.filter(hasBothDirections)) this.pass(entries, index + 1);
      open = open.filter(({ quantity }) => quantity > 0);
    }
  }

  /** Each item meets the first opposite that it may pair with, and whichever has a remainder goes on at once. */
  private pass(entries: readonly Candidate[], pass: number): void {
    const directionOf = ({ item }: Candidate): number => (item.deliverer === entries[0].item.deliverer ? 0 : 1);
    const sides: Candidate[][] = [[], []];
    for (const entry of entries) entry.index = sides[directionOf(entry)].push(entry) - 1;
    const queues = sides.map((side) => new Opposites(side));

    for (let entry of entries) {
      while (entry.quantity > 0) {
        const opposite = queues[1 - directionOf(entry)].firstFor(entry);
        if (!opposite) break;
        this.pair(entry, opposite, pass);
        for (const each of [entry, opposite]) queues[directionOf(each)].changed(each.index);
        if (entry.quantity === 0) entry = opposite;
      }
    }
  }

  private pair(a: Candidate, b: Candidate, pass: number): void {
    const { quantity: paired, moneyCents: pairedCents } = a.quantity <= b.quantity ? a : b;
    if (a.quantity === b.quantity) {
      // Each deliverer would have been paid its own item's money, and would have paid the other's.
      this.adjust(a.item.deliverer, b.moneyCents - a.moneyCents);
      this.adjust(b.item.deliverer, a.moneyCents - b.moneyCents);
    }
    for (const [entry, other] of [
      [a, b],
      [b, a],
    ]) {
      const { quantity, moneyCents } = entry;
      entry.quantity -= paired;
      entry.moneyCents -= pairedCents;
      const after =
        entry.quantity > 0
          ? { quantity: entry.quantity, moneyCents: entry.moneyCents }
          : ({ quantity, moneyCents, status: 'closed', reason: 'pair-off' } as const);
      this.rows.push({ ...entry.item, ...after, against: other.item.id, pass, paired });
    }
  }

  private adjust(member: string, cents: number): void {
    this.cash.set(member, exact((this.cash.get(member) ?? 0) + cents));
  }
}

/** Pair Off runs once a day, except on RECAPS days and other announced days (note 5). */
export function whyNoPairOff(books: Books, date: string): 'not-in-force' | 'recaps' | 'no-pair-off' | undefined {
  if (!parametersOn(books, date)['pairOff.inForce']) return 'not-in-force';
  return (['recaps', 'no-pair-off'] as const).find((kind) => books.warehouse.isAnnounced(kind, date));
}

/** Items pair only in the same security, between the same two members, in opposite directions. */
export function* pairOff(books: Books, cusip: string, date: string, nextDate: string): Generator<Outcome> {
  const barOf = barsIn(books, cusip, date);
  const taking = books.warehouse.itemsIn(cusip).filter((item) => barOf(item) === undefined);
  const isMunicipal = books.reference.security(cusip).class === 'municipal-bond';
  const work = new PairOff();
  for (const items of groups(taking, ({ deliverer: a, receiver: b }) => (a < b ? `${a} ${b}` : `${b} ${a}`))) {
    work.run(items, isMunicipal);
  }
  yield* inItemBlocks(work.rows, (rows) => ({ type: 'ObligationsPairedOff', rows }));
  const cash = [...work.cash]
    .map(([member, amountCents]) => ({ member, amountCents }))
    .filter(({ amountCents }) => amountCents !== 0);
  yield* cashAdjustments(cash, { reason: 'pair off', cusip, payable: nextDate });
}
