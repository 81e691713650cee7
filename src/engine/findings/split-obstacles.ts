// For a split that is recorded late: which warehouse items are in old shares, and whether anything has happened since its
// date that adding shares cannot put right.

import { canonicalJson } from '../../../events/codec/json.ts';
import { addDays } from '../../../events/dates.ts';
import type { JournalReason } from '../../../events/outcomes/cns.ts';
import type { SplitObstacle } from '../../../events/outcomes/findings.ts';
import { splitObstacle } from '../../../events/outcomes/findings.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import { ITEM_OUTCOMES, isItemOutcome } from '../../../events/outcomes/warehouse.ts';
import type { EventOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Entitlements } from '../../../projections/corporate-actions.ts';
import { isLive } from '../../../projections/obligation-warehouse.ts';
import type { Log } from '../../log/log.ts';
import { hasDueBills } from '../../rules/corporate-actions/dividend-dates.ts';
import { currentCusip, cusipBefore } from '../../rules/corporate-actions/lineage.ts';
import { redeemedAt } from '../../rules/membership/guarantee.ts';
import { regularWay } from '../../rules/rulebook/in-force.ts';

interface MissedSplit {
  /** The books as its day opened. */
  readonly then: Books;
  readonly books: Books;
  readonly split: EventOf<'StockSplit'>;
  /** Who held old shares, and when the trades in old shares were due. */
  readonly rows: EventOf<'OldSharesFound'>['rows'];
  readonly dueDates: readonly string[];
}

/** Those that show from the books, then and now. */
function obstacleInBooks({ then, books, split, rows }: MissedSplit): SplitObstacle | undefined {
  const { cusip, effective } = split;
  const { converted, entitlements, offer } = books.corporateActions.in(cusip);
  const earlier = then.reference.cusips.has(cusip) ? then : undefined;
  const oldOffer = earlier?.corporateActions.in(cusip).offer;

  const isPaidHere = (each: Entitlements): boolean =>
    each.distributed?.terms.newCusip === cusip && each.distributed.date >= effective;
  const closeOuts = [...then.memberships.closeOuts(), ...books.memberships.closeOuts()];
  const hasDefaultedSince = (member: string): boolean =>
    books.memberships.closeOutOf(member) !== undefined && !then.memberships.closeOutOf(member);
  const obstacles: Record<Exclude<SplitObstacle, 'items'>, boolean | string | undefined> = {
    conversion:
      converted.some((each) => each.effective > effective) ||
      cusipBefore(books, cusip, addDays(effective, 1)) !== cusip,
    distribution:
      entitlements.some(
        (each) =>
          each.accrued >= effective &&
          (each.shareRate !== undefined || (hasDueBills(books, each) && each.recordDate < effective)),
      ) ||
      books.corporateActions
        .all()
        .some((actions) =>
          actions.entitlements.some(
            (each) => isPaidHere(each) || (each.newCusip === cusip && each.accrued >= effective),
          ),
        ),
    redemption: redeemedAt(books, cusip, books.day.latest?.date ?? ''),
    offer:
      oldOffer?.frozen ||
      offer?.frozen ||
      (offer?.price !== undefined && canonicalJson([offer]) !== canonicalJson([oldOffer])),
    eligibility:
      earlier && earlier.reference.security(cusip).cnsEligible !== books.reference.security(cusip).cnsEligible,
    default:
      closeOuts.some(({ contracts }) => contracts.some((contract) => currentCusip(books, contract.cusip) === cusip)) ||
      rows.some(({ member, subAccount, tradeDate }) => !tradeDate && subAccount !== 'A' && hasDefaultedSince(member)),
  };
  return splitObstacle.exclude(['items']).options.find((name) => obstacles[name]);
}

const JOURNALS: Partial<Record<JournalReason, SplitObstacle>> = {
  'cusip-change': 'conversion',
  merger: 'conversion',
  distribution: 'distribution',
  offer: 'offer',
  exit: 'eligibility',
};

/** These leave an item's shares and money as they are. */
const isHarmless = (type: string, { status, reason }: Item): boolean =>
  ['ObligationCompared', 'ObligationDenied'].includes(type) ||
  (type === 'ObligationInstructed' && isLive({ status })) ||
  reason === 'reversal';

export async function sinceOpening(
  log: Log,
  missed: MissedSplit,
): Promise<{ items: string[]; obstacle?: SplitObstacle }> {
  const { then, books, split, dueDates } = missed;
  const { cusip, effective } = split;
  const firstNew = regularWay(books, effective) ?? effective;
  // An item that a conversion passed by is still under an earlier CUSIP.
  const isHere = (item: Item): boolean => currentCusip(books, item.cusip) === cusip;
  const live = then.warehouse.cusips().flatMap((each) => then.warehouse.itemsIn(each).filter(isLive));
  const old = new Set(live.filter(isHere).map(({ id }) => id));
  let obstacle = obstacleInBooks(missed);

  const types = [...ITEM_OUTCOMES, 'PositionsJournalled', 'TradesBooked', 'SecurityConverted'];
  for await (const { event } of log.events(obstacle ? books.position : then.position, books.position, types)) {
    if (event.type === 'SecurityConverted' && event.newCusip === cusip && event.effective >= effective)
      obstacle ??= 'conversion';
    else if (event.type === 'PositionsJournalled' && event.rows.some((row) => row.cusip === cusip))
      obstacle ??= JOURNALS[event.reason];
    else if (
      event.type === 'TradesBooked' &&
      event.reason !== 'close-out' &&
      event.rows.some((row) => row.cusip === cusip)
    )
      obstacle ??= 'default';
    if (!isItemOutcome(event)) continue;

    for (const item of event.rows.filter(isHere)) {
      if (event.type !== 'ObligationsEntered') {
        if (old.has(item.id) && !isHarmless(event.type, item)) obstacle ??= 'items';
        if (event.type === 'ObligationReclaimed') obstacle ??= 'items';
      } else if (item.source !== 'balance-order') {
        if ((item.tradeDate ?? effective) < effective) old.add(item.id);
      } else if (item.settlementDate < firstNew) old.add(item.id);
      else if (dueDates.includes(item.settlementDate)) obstacle ??= 'items'; // it nets old shares with new ones
    }
  }
  return obstacle ? { obstacle, items: [] } : { items: [...old] };
}
