// What a member may see of the stream: public events, and its own rows of the rest.

import { isOwn, namesMembers } from '../../events/parties.ts';
import type { PublishedEvent } from '../../events/published.ts';
import type { Submission } from '../../events/vocabulary.ts';
import type { Log } from '../log/log.ts';
import type { Test } from './selection.ts';

/** A list of what is allowed, so that a new type of event is private until someone decides otherwise. */
const PUBLIC: ReadonlySet<string> = new Set<Event['type'] | Submission['type']>([
  'RulebookEdition',
  'RulebookRevision',
  'OfferResult',
  'OfferFrozen',
  'SecurityAmendment',
  'CashMerger',
  'MergerAnnounced',
  'SecurityRedeemed',
  'CorporateActionWithdrawal',
  'CorporateActionWithdrawn',
  'ClosingPriceWithdrawal',
  'ClosingPriceWithdrawn',
  'WarehouseDayWithdrawal',
  'WarehouseDayWithdrawn',
  'SharesOutstanding',
  'SharesCounted',
  'RulebookAdopted',
  'RulebookAmendment',
  'RulebookAmended',
  'ExchangeClosure',
  'ExchangeClosed',
  'Provenance',
  'LogMarked',
  'Security',
  'SecurityListed',
  'ClosingPrice',
  'ClosingPriceBatch',
  'PricesRetired',
  'OpenDay',
  'DayOpened',
  'RunCycle',
  'CycleCompleted',
  'CloseDay',
  'DaySealed',
  'VoluntaryOffer',
  'OfferAnnounced',
  'OfferEnded',
  'CashDividend',
  'DividendAnnounced',
  'DividendAccrued',
  'StockDividend',
  'SpinOff',
  'SharesDistributed',
  'StockMerger',
  'LineageExtended',
  'StockSplit',
  'CusipChange',
  'ConversionAnnounced',
  'SecurityConverted',
  'RecapsDay',
  'PairOffSuspension',
  'WarehouseDayAnnounced',
]);

export const visibleTo =
  (member: string): Test =>
  (fields) =>
    namesMembers(fields) ? isOwn(fields, member) : PUBLIC.has(String(fields.type));

/**
 * A member that names another member's obligation gets the same refusal as for an unknown id. The log keeps the rule's
 * own words, which old seals cover, so the message is written afresh from the submission at `position`.
 */
export async function discreet<Fields extends { code?: unknown }>(
  log: Log,
  position: number,
  refusal: Fields,
): Promise<Fields> {
  if (refusal.code !== 'unknown-obligation' && refusal.code !== 'not-a-party') return refusal;
  const { event } = await log.submissionAt(position);
  return 'obligation' in event
    ? { ...refusal, code: 'unknown-obligation', message: `you are party to no live item ${event.obligation}` }
    : refusal;
}

/** A seed is secret until its day has closed, and for as long as an open day uses it again. */
async function isSecret(log: Log, date: string, seed: string): Promise<boolean> {
  const end = await log.end();
  return log.ask(end, (catalog) => {
    const closed = new Set(catalog.closes(end).map((close) => close.date));
    return [date, ...catalog.daysSeededBy(seed, end)].some((day) => !closed.has(day));
  });
}

/** Who submitted something, the house's rounding account and others' control numbers are not the member's business either. */
export async function redacted(log: Log, { origin: _, ...event }: PublishedEvent): Promise<PublishedEvent> {
  const { seed, rounding: __, positionRounding: ___, ...rest } = event.data;
  const data: PublishedEvent['data'] = 'items' in rest ? { ...rest, items: [] } : rest;
  if (event.type === 'SubmissionRefused') return { ...event, data: await discreet(log, Number(data.submission), data) };
  const isHidden = seed === undefined || (await isSecret(log, String(data.date), String(seed)));
  return { ...event, data: isHidden ? data : { ...data, seed } };
}
