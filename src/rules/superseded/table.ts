// The functions that past revisions use in place of today's. What an entry points to is never edited again, since
// released logs replay through it. Whole mechanisms are in `mechanisms.ts`, and what was only turned on is in `switches.ts`.
import * as buyIns from './buy-ins.ts';
import * as cns from './cns.ts';
import * as actions from './corporate-actions.ts';
import * as margin from './margin.ts';
import { through } from './revised.ts';
import * as splitsSince from './revision-2/splits-since.ts';
import * as warehouse from './warehouse.ts';

const NO_LIMITS = { quantity: Infinity, priceMicros: Infinity, cents: Infinity, ratio: Infinity, feeCents: Infinity };

export const SUPERSEDED = {
  limitsOf: through(1, () => NO_LIMITS),

  // Buy-ins
  barredFromNotice: through(1, buyIns.barredFromNotice),
  earnsPriority: through(1, buyIns.earnsPriority),
  assignLiabilities: through(1, buyIns.assignLiabilities),
  liabilityOf: through(1, buyIns.liabilityOf),
  boughtInFrom: through(1, buyIns.boughtInFrom),

  // CNS
  exemptionsOf: through(1, cns.exemptionsOf),
  movedToLongFree: through(1, cns.movedToLongFree),
  inExitOrder: through(1, cns.inExitOrder),

  // Corporate actions
  isUnderCorporateAction: through(1, actions.isUnderCorporateAction),
  convertedSince: through(2, splitsSince.convertedSince),
  convertShares: through(2, splitsSince.convertShares),

  // Margin
  sharedWindowStart: through(1, margin.sharedWindowStart),
  markToMarket: through(1, margin.markToMarket),

  // The warehouse
  recapsPrice: through(1, warehouse.recapsPrice),
  passedBy: through(1, warehouse.passedBy),

  // Within revision 2's mechanisms
  barredFromTrading: through(1, cns.barredFromTrading),
  routeTrades: through(1, () => ({})),
  entitlementDate: through(1, actions.entitlementDate),
  keepEntitlements: through(1, () => []),
  isLiveAlready: through(1, () => false),
  withdrawEarlier: through(1, () => []),
  takesLateSplits: through(1, () => false),
};
