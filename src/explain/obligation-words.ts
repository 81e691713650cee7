import { cutToNewShares, formatCents } from '../../events/amounts.ts';
import type { Item, ItemOutcome } from '../../events/outcomes/warehouse.ts';
import type { Books } from '../../projections/books.ts';
import { isLive } from '../../projections/obligation-warehouse.ts';
import type { View } from '../reports/view.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import { changesNothing } from '../rules/corporate-actions/standing.ts';
import { comingDate } from '../rules/day/today.ts';
import { redeemedAt } from '../rules/membership/guarantee.ts';
import { revisionOf } from '../rules/superseded/revised.ts';
import { isBetweenMembers, isServiced, pairingCents } from '../rules/warehouse/items.ts';
import { PASSES, whyNoPairOff } from '../rules/warehouse/pair-off.ts';
import { type Bar, barsIn } from '../rules/warehouse/pair-off-eligibility.ts';
import { mayPair } from '../rules/warehouse/pair-off-limits.ts';
import { goesToCns } from '../rules/warehouse/servicing.ts';
import { counted, grouped } from './words.ts';

const SOURCES: Record<Item['source'], string> = {
  'ex-clearing': 'an ex-clearing submission',
  'cns-exit': 'an exit from CNS',
  acats: 'an ACATS transfer',
  'balance-order': 'a Balance Order',
  'special-trade': 'a Special Trade, which settles trade for trade',
  recaps: 'the result of RECAPS',
};

const CRITERIA = { quantity: 'quantity', settlementDate: 'date', moneyCents: 'money' };
const MARKS = { deliver: 'delivery', close: 'closure', cancel: 'cancellation' };

function describeInstruction(item: Item, before: Item | undefined): string {
  if (item.status !== 'open')
    return before?.status === 'uncompared' ? 'cancelled by its submitter' : `${item.status} by both parties`;
  for (const side of ['deliverer', 'receiver'] as const) {
    const mark = item[`${side}Mark`];
    const pairs = item[`${side}PairsOff`];
    if (mark !== before?.[`${side}Mark`])
      return mark ? `marked for ${MARKS[mark]} by ${item[side]}` : `unmarked by ${item[side]}`;
    if (pairs !== before?.[`${side}PairsOff`])
      return `${pairs ? 'designated for' : 'opted out of'} Pair Off by ${item[side]}`;
  }
  if (item.excludeFromRecaps !== before?.excludeFromRecaps) return 'excluded from RECAPS';
  return item.excludeFromCns === before?.excludeFromCns ? 'instructed again, with no change' : 'excluded from CNS';
}

export function describeStep(event: ItemOutcome, item: ItemOutcome['rows'][number], before: Item | undefined): string {
  if ('against' in item) {
    const alike = PASSES[item.pass - 1].map((criterion) => CRITERIA[criterion]).join(', ') || 'nothing';
    return `paired off for ${grouped(item.paired)} against ${item.against} in pass ${item.pass} (in common: ${alike})`;
  }
  switch (event.type) {
    case 'ObligationsEntered':
      return `entered as ${SOURCES[item.source]}${item.submitter ? ` by ${item.submitter}` : ''}`;
    case 'ObligationCompared':
      return 'compared by the other party';
    case 'ObligationDenied':
      return "DK'd by the other party";
    case 'ObligationDelivered':
      return item.status === 'settled' ? 'delivered in full' : 'delivered in part';
    case 'ObligationsReturned':
      return 'taken out of CNS again, as a party defaulted before it had paid for that day';
    case 'ObligationsEnded':
      if (item.reason === 'default' && item.status === 'cancelled')
        return 'cancelled with its credit, as a party defaulted on the day of the transfer';
      if (item.reason === 'default') return 'ended, to be closed out in cash after the default of a party';
      return item.reason === 'reversal'
        ? 'cancelled, as its trade was reversed'
        : 'ended, as its security was redeemed for cash';
    case 'ObligationReclaimed':
      return 'reopened, as both parties reclaimed its latest delivery';
    case 'ObligationsAdjusted':
      if (item.status === 'closed') return 'ended for cash, as a merger left less than one share of it';
      if (item.unadjusted) return 'left in the old shares by a corporate action';
      return before && before.cusip !== item.cusip
        ? `adjusted for a corporate action, by which ${grouped(before.quantity)} of ${before.cusip} became ${grouped(item.quantity)} of ${item.cusip}`
        : 'adjusted for a corporate action';
    case 'ObligationsSentToCns':
      return `sent to CNS by the daily review, to net on ${event.joins}`;
    case 'ObligationsReconfirmed':
      if (item.status !== 'open') return 'netted into new items by RECAPS';
      return item.moneyCents === before?.moneyCents
        ? `re-dated by RECAPS to ${item.settlementDate}, at the same money`
        : `repriced by RECAPS between its own parties, and re-dated to ${item.settlementDate}`;
    default:
      return describeInstruction(item, before);
  }
}

/** What the deliverer pays through money settlement for a step: negative if it receives. Null where none moves. */
export function cashOfStep(event: ItemOutcome, index: number, before: Item | undefined): number | null {
  const item = event.rows[index];
  if (event.type === 'ObligationsPairedOff') return pairingCents(event.rows, index);
  if (event.type === 'ObligationsReconfirmed' && item.status === 'open' && before)
    return item.moneyCents - before.moneyCents;
  return event.type === 'ObligationsEntered' && item.source === 'acats' ? item.moneyCents : null;
}

export function describeCash(cents: number, { deliverer, receiver }: Item): string {
  const [payer, payee] = cents > 0 ? [deliverer, receiver] : [receiver, deliverer];
  return cents === 0 ? 'no cash moved' : `${payer} pays ${payee} ${grouped(formatCents(Math.abs(cents)))} in cash`;
}

function describeBar(books: Books, bar: Bar, item: Item): string {
  const { offer, conversions } = books.corporateActions.in(item.cusip);
  if (bar === 'corporate-action' && !offer && conversions.length > 0 && conversions.every(changesNothing))
    return `its security has a split of one for one on file, which revision ${revisionOf(books)} of the rules takes for a corporate action`;
  const words: Record<Bar, string> = {
    'not-open': `it is ${item.status}, and only open items take part`,
    'deliverer-not-designated': `the deliverer, ${item.deliverer}, has not designated it`,
    'receiver-not-designated': `the receiver, ${item.receiver}, has not designated it`,
    'party-in-default': 'the house has ceased to act for one of its parties',
    'marked-to-end': 'it is marked for closure or cancellation',
    unadjusted: 'a corporate action left it in the old shares',
    'mutual-fund': 'mutual funds are excluded',
    'when-issued': 'when-issued securities are excluded',
    syndicate: 'syndicate securities are excluded',
    acats: 'ACATS items are excluded',
    'corporate-action': 'its security is under a corporate action',
    'pending-delivery': 'it is pending delivery at the depository',
  };
  return words[bar];
}

const DAYS_OFF = {
  'not-in-force': 'is not in force',
  recaps: 'gives way to RECAPS',
  'no-pair-off': 'is suspended',
};

/** The review runs before Pair Off, at the same close. */
const leavesFirst = (books: Books, item: Item, date: string): boolean =>
  goesToCns(books, item, calendarOf(books).settlementDay(date, 1) ?? date);

function whyNotWithOpposites(books: Books, item: Item, date: string): string {
  const barOf = barsIn(books, item.cusip, date);
  const opposites = books.warehouse
    .itemsIn(item.cusip)
    .filter(
      ({ deliverer, receiver, status }) =>
        deliverer === item.receiver && receiver === item.deliverer && status === 'open',
    );
  if (opposites.length === 0)
    return `It is eligible, but no open item in the security runs from ${item.receiver} to ${item.deliverer}.`;
  const isMunicipal = books.reference.security(item.cusip).class === 'municipal-bond';
  const obstacles = opposites.map((other) => {
    const bar = barOf(other);
    if (bar) return `${other.id} cannot pair, as ${describeBar(books, bar, other)}`;
    if (leavesFirst(books, other, date)) return `the daily review will send ${other.id} to CNS first`;
    if (isMunicipal && other.quantity !== item.quantity)
      return `${other.id} differs in quantity, which a municipal bond may not`;
    return mayPair(item, other)
      ? undefined
      : `pairing with ${other.id} would leave an open item with money of zero or less`;
  });
  const possible = opposites.find((_, index) => obstacles[index] === undefined);
  if (possible) return `It is eligible, and may pair with ${possible.id} when Pair Off next runs.`;
  return `It is eligible, but of ${counted(opposites.length, 'opposite item')} none will do: ${obstacles.slice(0, 3).join('; ')}.`;
}

/** What ends the item's security comes before the next review and the next Pair Off. */
function actionsAtOpen(books: Books, item: Item, date: string): string[] {
  if (!isLive(item) || !isBetweenMembers(books, item)) return [];
  const price = redeemedAt(books, item.cusip, date);
  if (price !== undefined)
    return [
      `As ${date} opens its security ends for cash at ${price}, so the item will be ${item.status === 'open' ? 'closed for the difference in cash' : 'cancelled'}.`,
    ];
  const merger = books.corporateActions
    .in(item.cusip)
    .conversions.find((each) => each.merger && each.effective <= date);
  if (!merger) return [];
  const cash = merger.cash ? `, and ${item.deliverer} will pay ${item.receiver} ${merger.cash} for each old share` : '';
  return [
    isServiced(item)
      ? `As ${date} opens a merger will make it ${grouped(cutToNewShares(item.quantity, merger))} of ${merger.newCusip} for the same money${cash}. A fraction of a share is paid in cash.`
      : `As ${date} opens a merger will leave it in the old shares, where it is not serviced.`,
  ];
}

/** Asks the rules themselves, on the books as they stand: why it did not pair at this close, and what the next will do. */
export function whyPairedOrNot(view: View, item: Item): string[] {
  const { books } = view;
  if (item.reason === 'pair-off') return [];
  if (item.reason === 'sent-to-cns') return ['The daily review, which runs before Pair Off, sent it to CNS.'];
  if (item.reason === 'recaps') return ['RECAPS netted it into new items, on a day when Pair Off does not run.'];
  const next = books.day.latest ? comingDate(books) : item.settlementDate;
  const ending = books.day.open ? [] : actionsAtOpen(books, item, next);
  if (ending.length > 0) return ending;
  const dates = view.isClose ? [view.date, next] : [next];
  const bar = barsIn(books, item.cusip, dates[0])(item);
  const leaving = leavesFirst(books, item, next)
    ? [`At the close of ${next} the daily review will send it to CNS, before Pair Off runs.`]
    : undefined;
  if (bar) return [`It does not pair: ${describeBar(books, bar, item)}.`, ...(leaving ?? [])];
  const daysOff = dates.flatMap((date) => {
    const dayOff = whyNoPairOff(books, date);
    return dayOff ? `On ${date} Pair Off ${DAYS_OFF[dayOff]}.` : [];
  });
  return [...daysOff, ...(leaving ?? [whyNotWithOpposites(books, item, next)])];
}
