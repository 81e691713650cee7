// What a submitter should hear, though the rules did as it asked.

import { toMicros } from '../../../events/amounts.ts';
import * as schemas from '../../../events/submissions/reference.ts';
import type { SubmissionEvent } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { sameDividend } from '../../../projections/corporate-actions.ts';
import { allLots } from '../../../projections/trades.ts';
import type { Log } from '../../log/log.ts';
import { dividendOf } from '../../rules/corporate-actions/dividends.ts';
import { REVISION } from '../../rules/rulebook/edition.ts';
import { revisionOf } from '../../rules/superseded/revised.ts';
import { isOn } from '../../rules/superseded/switches.ts';

const RUNS_UNDER = 'This log runs under revision';
export const isAboutRevision = (warning: string): boolean => warning.startsWith(RUNS_UNDER);

export function revisionWarnings(books: Books): string[] {
  const revision = revisionOf(books);
  return revision < REVISION
    ? [`${RUNS_UNDER} ${revision} of the rules. \`novate upgrade\` adopts revision ${REVISION} from its next day.`]
    : [];
}

/** Members are given a day's seed once it has closed, and with it they can work out any draw that uses it again. */
export async function seedWarnings(log: Log, upTo: number, seed: string | undefined): Promise<string[]> {
  if (seed === undefined || upTo === 0) return [];
  const first = (await log.ask(upTo, (catalog) => catalog.daysSeededBy(seed, upTo))).at(0);
  return first
    ? [
        `This seed was published at the close of ${first}, so members can foresee the draw. Leave it out for a random one.`,
      ]
    : [];
}

const shown = (value: unknown): string => (value === undefined ? 'nothing' : JSON.stringify(value));

function resets(old: object, given: object, defaults: object, amendment: string, name: string): string[] {
  const [was, is] = [old, given].map((record) => new Map(Object.entries(record)));
  const blank = new Map(Object.entries(defaults));
  const fields = [...was.keys()].filter((field) => {
    const now = shown(is.get(field));
    return field !== 'position' && shown(was.get(field)) !== now && now === shown(blank.get(field));
  });
  const changes = fields.map((field) => `${field} from ${shown(was.get(field))} to ${shown(is.get(field))}`);
  return fields.length === 0
    ? []
    : [
        `${name} was replaced whole, which resets ${changes.join(', ')}. A ${amendment} changes only the fields that it gives.`,
      ];
}

/** A `Member` or `Security` replaces its record, so a field that it leaves out goes back to its default. */
export function resetWarnings({ reference, memberships }: Books, event: SubmissionEvent): string[] {
  if (event.type === 'Security' && reference.cusips.has(event.cusip)) {
    const { type, cusip } = event;
    return resets(
      reference.security(cusip),
      event,
      schemas.Security.parse({ type, cusip }),
      'SecurityAmendment',
      `Security ${cusip}`,
    );
  }
  if (event.type !== 'Member' || !reference.members.has(event.member)) return [];
  const { type, member } = event;
  return [
    ...resets(
      reference.member(member),
      event,
      { ...schemas.Member.parse({ type, member, name: member }), name: undefined },
      'MemberAmendment',
      `Member ${member}`,
    ),
    ...(memberships.endOf(member) === 'retired' ? [`Member ${member} had retired, and is admitted again.`] : []),
  ];
}

/** Announcing a dividend again replaces it, which two rows of one file seldom mean. */
export function replacementWarnings(books: Books, event: SubmissionEvent): string[] {
  if (event.type !== 'CashDividend' && event.type !== 'StockDividend' && event.type !== 'SpinOff') return [];
  if (!books.reference.cusips.has(event.cusip)) return [];
  const { dividends, entitlements } = books.corporateActions.in(event.cusip);
  const earlier = [...dividends, ...entitlements].find((each) => sameDividend(each, dividendOf(event)));
  const rate = earlier?.shareRate ?? earlier?.rate ?? '0';
  if (toMicros(rate) === 0) return [];
  const remedy =
    event.type === 'CashDividend'
      ? ' If both are to be paid, add their rates, or give one of them the kind special.'
      : '';
  return [
    `This ${event.type} of ${event.rate} on ${event.cusip} replaces the one of ${rate} with the same dates.${remedy}`,
  ];
}

/** A security can end only once, and what is still to come for it then lapses. */
export function endingWarnings(books: Books, event: SubmissionEvent): string[] {
  if (
    event.type !== 'StockMerger' &&
    event.type !== 'CashMerger' &&
    event.type !== 'CashDividend' &&
    event.type !== 'StockDividend' &&
    event.type !== 'SpinOff'
  )
    return [];
  if (!books.reference.cusips.has(event.cusip) || !isOn(books, 'keepsLineages')) return [];
  const { cusip } = event;
  const { conversions, merger: forCash, dividends } = books.corporateActions.in(cusip);
  const forShares = conversions.find(({ merger }) => merger);
  const lapses = (recordDate: string, end: string): string[] =>
    recordDate >= end ? [`${cusip} ends in a merger on ${end}, so nobody earns its dividend of ${recordDate}.`] : [];
  if (!('effective' in event)) return lapses(event.recordDate, (forShares ?? forCash)?.effective ?? '~');

  const other = event.type === 'StockMerger' ? forCash : forShares;
  return [
    ...(event.type === 'StockMerger' && forShares
      ? [`This replaces the merger of ${cusip} into ${forShares.newCusip} on ${forShares.effective}.`]
      : []),
    ...(other
      ? [
          `${cusip} has another merger, on ${other.effective}. Only the earlier takes effect, and on one date the one for shares; withdraw the other.`,
        ]
      : []),
    ...dividends.flatMap(({ recordDate }) => lapses(recordDate, event.effective)),
  ];
}

/** A log may start on any day, so nothing refuses a first day that passes over the date of its trades. */
export function firstDayWarnings(books: Books, event: SubmissionEvent): string[] {
  if (event.type !== 'OpenDay' || books.day.latest) return [];
  const [first] = allLots(books.trades)
    .map((lot) => lot.settlementDate)
    .sort();
  return first < event.date
    ? [
        `The log's first day is ${event.date}, but it has trades that were due on ${first}. They settle late, on that first day.`,
      ]
    : [];
}
