import { cutToNewShares, sum } from '../events/amounts.ts';
import type { EventOf, FieldsOf, Outcome } from '../events/vocabulary.ts';
import { type CurrentSubmission, type Projection, runsOf } from './projection.ts';
import type { Reference } from './reference.ts';
import type { Records } from './storage/records.ts';
import type { SnapshotSections } from './storage/sections.ts';

export interface Liability {
  member: string;
  quantity: number;
}

export interface Notice extends FieldsOf<'BuyInNoticed'> {
  position: number;
  /** What the notice still claims. The rest of its quantity went one of the ways below. */
  unfilled: number;
  filled: number;
  executed: number;
  reduced: number;
  lapsed: number;
  exited?: number;
  liabilities: Liability[];
}

type Ending = 'filled' | 'executed' | 'reduced' | 'lapsed' | 'exited';

/** Buy-In Notices in the order filed. One that has ended stays until the next day opens, for that day's statement. */
export class BuyIns implements Projection {
  private readonly bySecurity: Records<{ notices: Notice[] }>;

  constructor(
    sections: SnapshotSections,
    private readonly reference: Reference,
    parent?: BuyIns,
  ) {
    this.bySecurity = sections.records('buy-ins', { notices: [] }, parent?.bySecurity);
  }

  all(): Readonly<Notice>[] {
    return this.bySecurity.all().flatMap(({ notices }) => notices);
  }

  open(): Readonly<Notice>[] {
    return this.all().filter((notice) => notice.unfilled > 0);
  }

  openIn(cusip: string): Readonly<Notice>[] {
    return this.noticesIn(cusip).filter((notice) => notice.unfilled > 0);
  }

  evolve(outcome: Outcome, { position }: CurrentSubmission): void {
    switch (outcome.type) {
      case 'BuyInNoticed': {
        const { type: _, ...filed } = outcome;
        const progress = { unfilled: filed.quantity, filled: 0, executed: 0, reduced: 0, lapsed: 0 };
        this.update(filed.cusip, (notices) => notices.push({ ...filed, ...progress, position, liabilities: [] }));
        break;
      }
      case 'BuyInLiabilityAssigned':
        this.updateNotice(outcome, (notice) => {
          notice.liabilities = [
            ...(outcome.restated ? [] : notice.liabilities),
            ...outcome.rows.map((row) => ({ ...row })),
          ];
        });
        break;
      case 'SharesDelivered':
        for (const { cusip, rows } of runsOf(outcome.rows)) {
          if (this.noticesIn(cusip).length === 0) continue;
          this.update(cusip, (notices) => {
            for (const row of rows) if (row.subAccount === 'A') for (const notice of notices) discharge(notice, row);
          });
        }
        break;
      case 'SharesAllocated':
        for (const { cusip, notice, quantity } of outcome.rows) {
          if (notice !== undefined) this.end({ cusip, notice }, 'filled', quantity);
        }
        break;
      case 'BuyInExecuted':
        for (const row of outcome.rows) this.updateNotice(outcome, (notice) => discharge(notice, row));
        this.end(
          outcome,
          'executed',
          sum(outcome.rows, (row) => row.quantity),
        );
        break;
      case 'BuyInReduced':
        this.end(outcome, 'reduced', outcome.quantity);
        break;
      case 'BuyInLapsed':
        this.end(outcome, 'lapsed', outcome.quantity);
        break;
      case 'BuyInExited':
        this.end(outcome, 'exited', outcome.quantity);
        break;
      case 'SecurityConverted':
        this.convert(outcome);
        break;
      case 'DayOpened':
        this.bySecurity.updateWhere(
          ({ notices }) => notices.some((notice) => notice.unfilled === 0),
          (file) => Object.assign(file, { notices: file.notices.filter((notice) => notice.unfilled > 0) }),
        );
    }
  }

  private noticesIn(cusip: string): readonly Notice[] {
    return this.bySecurity.get(this.reference.cusips.indexOf(cusip)).notices;
  }

  private update(cusip: string, change: (notices: Notice[]) => void): void {
    this.bySecurity.update(this.reference.cusips.indexOf(cusip), ({ notices }) => change(notices));
  }

  private updateNotice(at: { cusip: string; notice: string }, change: (notice: Notice) => void): void {
    this.update(at.cusip, (notices) => {
      for (const notice of notices) if (notice.notice === at.notice) change(notice);
    });
  }

  private end(at: { cusip: string; notice: string }, ending: Ending, quantity: number): void {
    this.updateNotice(at, (notice) => {
      notice[ending] = (notice[ending] ?? 0) + quantity;
      notice.unfilled -= quantity;
    });
  }

  private convert(conversion: EventOf<'SecurityConverted'>): void {
    const cut = (quantity: number): number => cutToNewShares(quantity, conversion);
    const converted = this.noticesIn(conversion.cusip).map((notice) => {
      if (notice.position > (conversion.filedThrough ?? Infinity)) return notice;
      const parts = {
        unfilled: cut(notice.unfilled),
        filled: cut(notice.filled),
        executed: cut(notice.executed),
        reduced: cut(notice.reduced),
        lapsed: cut(notice.lapsed),
      };
      const liabilities = notice.liabilities.map(({ member, quantity }) => ({ member, quantity: cut(quantity) }));
      return {
        ...notice,
        ...parts,
        cusip: conversion.newCusip,
        quantity: sum(Object.values(parts), Number),
        liabilities,
      };
    });
    this.update(conversion.cusip, (notices) => notices.splice(0));
    this.update(conversion.newCusip, (notices) => {
      notices.push(...converted);
      notices.sort((a, b) => a.position - b.position);
    });
  }
}

function discharge(notice: Notice, { member, quantity }: Liability): void {
  for (const liability of notice.liabilities) {
    if (liability.member === member) liability.quantity = Math.max(0, liability.quantity - quantity);
  }
}
