// The most cash that the house would be out, if a member defaulted now [A]. Prices stand still. Every share that the
// member is owed arrives when due and must be paid for, while its shorts bring in nothing until they are covered.

import { AmountTooLarge, sum } from '../../events/amounts.ts';
import { compareText, laterOf } from '../../events/dates.ts';
import type { Books } from '../../projections/books.ts';
import type { Log } from '../log/log.ts';
import { marginDate } from '../rules/clearing-fund/deposits.ts';
import { comingDate } from '../rules/day/today.ts';
import { groupBy } from '../rules/group-by.ts';
import { valueAt } from '../rules/marks.ts';
import { TRANCHES, trancheDate, trancheOf } from '../rules/membership/guarantee.ts';
import { regularWay } from '../rules/rulebook/in-force.ts';
import { Tally } from '../rules/tally.ts';
import { type Guaranteed, guaranteedBy, type Leg, owedAlready } from './guaranteed.ts';

export interface Need {
  readonly member: string;
  readonly cents: number;
  /** The day on which it peaks. */
  readonly date: string;
  /** A security in which its cash is too large to hold. The need is then unknown. */
  readonly tooLargeIn?: string;
}

/** Adds to each day's tally by how much the member's cash changes on it. */
function addCash(
  { mark, inCash }: Guaranteed,
  own: Leg[],
  sold: readonly string[],
  on: (date?: string) => Tally,
): void {
  const { member } = own[0];
  let left = sum(own, ({ quantity }) => quantity);
  if (inCash) {
    on().add(member, sum(own, ({ moneyCents }) => moneyCents) - valueAt(mark, left));
    return;
  }
  for (const [done, due] of sold.entries()) {
    const quantity = trancheOf(left, done);
    left -= quantity;
    own.push({ member, quantity: -quantity, moneyCents: -valueAt(mark, quantity), due });
  }
  let [net, shortCents] = [0, 0];
  for (const { quantity, moneyCents, due } of own.sort((a, b) => compareText(a.due ?? '', b.due ?? ''))) {
    net += quantity;
    const withheld = valueAt(mark, Math.max(0, -net));
    on(due).add(member, moneyCents + withheld - shortCents);
    shortCents = withheld;
  }
}

export async function liquidityNeeds(log: Log, books: Books): Promise<Need[]> {
  const first = books.day.latest ? comingDate(books) : marginDate(books);
  const sold = Array.from(
    { length: TRANCHES },
    (_, tranche) => regularWay(books, trancheDate(books, first, tranche) ?? first) ?? first,
  );
  const byDate = new Map([[first, owedAlready(books)]]);
  const on = (due = first): Tally => {
    const date = laterOf(due, first);
    const tally = byDate.get(date) ?? new Tally(books);
    byDate.set(date, tally);
    return tally;
  };
  const tooLarge = new Map<string, string>();
  const securities = await guaranteedBy(log, books).catch((error) => {
    if (!(error instanceof AmountTooLarge)) throw error;
    for (const member of books.memberships.active()) tooLarge.set(member, 'a security with a dividend');
  });
  for (const guaranteed of securities?.() ?? []) {
    for (const [member, own] of groupBy(guaranteed.legs, (leg) => leg.member)) {
      try {
        if (!tooLarge.has(member)) addCash(guaranteed, own, sold, on);
      } catch (error) {
        if (!(error instanceof AmountTooLarge)) throw error;
        tooLarge.set(member, guaranteed.security.cusip);
      }
    }
  }

  // What has been posted for a later day is no cash until then.
  for (const member of books.reference.members.names) {
    for (const { line, payable, cents } of books.money.postingsOf(member)) {
      if (tooLarge.has(member) || (line !== 'dividends' && line !== 'miscellaneous')) continue;
      on().add(member, -cents);
      on(payable).add(member, cents);
    }
  }

  const dates = [...byDate.keys()].sort();
  return books.memberships.active().map((member) => {
    let [peak, cents] = [{ member, cents: 0, date: first }, 0];
    for (const date of dates) {
      cents += on(date).of(member);
      if (cents > peak.cents) peak = { member, cents, date };
    }
    return { ...peak, tooLargeIn: tooLarge.get(member) };
  });
}
