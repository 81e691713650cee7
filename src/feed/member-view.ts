// What a member may see of the stream: public events, and its own rows of the rest.
import { isOwn, namesMembers } from '../../events/parties.ts';
import type { PublishedEvent } from '../../events/published.ts';
import type { Log } from '../log/log.ts';
import type { Test } from './selection.ts';

/** A list of what is allowed, so that a new type of event is private until someone decides otherwise. */
const PUBLIC = new Set(
  `RulebookEdition RulebookRevision OfferResult OfferFrozen SecurityAmendment CashMerger MergerAnnounced SecurityRedeemed
  CorporateActionWithdrawal CorporateActionWithdrawn ClosingPriceWithdrawal PriceWithdrawn WarehouseDayWithdrawal WarehouseDayWithdrawn
  SharesOutstanding SharesCounted RulebookAdopted RulebookAmendment RulebookAmended ExchangeClosure ExchangeClosed Provenance LogMarked
  Security SecurityListed ClosingPrice ClosingPriceBatch PricesRetired OpenDay DayOpened RunCycle CycleCompleted CloseDay DaySealed
  VoluntaryOffer OfferAnnounced OfferEnded CashDividend DividendAnnounced DividendAccrued StockSplit CusipChange
  ConversionAnnounced SecurityConverted RecapsDay PairOffSuspension WarehouseDayAnnounced`.split(/\s+/),
);

export const visibleTo =
  (member: string): Test =>
  (fields) =>
    namesMembers(fields) ? isOwn(fields, member) : PUBLIC.has(String(fields.type));

/** A seed is secret until its day has closed, and for as long as an open day uses it again. */
async function isSecret(log: Log, date: unknown, seed: unknown): Promise<boolean> {
  const end = await log.end();
  const closes = await log.closes(end);
  if (!closes.some((close) => close.date === date)) return true;
  for await (const { event } of log.events(closes.at(-1)?.position ?? 0, end, ['DayOpened'])) {
    if (event.type === 'DayOpened' && event.seed === seed) return true;
  }
  return false;
}

/** Who submitted something, and the house's rounding account, are not the member's business either. */
export async function redacted(log: Log, { origin: _, ...event }: PublishedEvent): Promise<PublishedEvent> {
  const { seed, rounding: __, positionRounding: ___, ...data } = event.data;
  return { ...event, data: seed === undefined || (await isSecret(log, data.date, seed)) ? data : { ...data, seed } };
}
