// Which functions each past revision uses in place of today's. What an entry points to is never edited again, since
// released logs replay through it.
import * as buyIns from './buy-ins.ts';
import * as cns from './cns.ts';
import * as actions from './corporate-actions.ts';
import * as margin from './margin.ts';
import * as warehouse from './warehouse.ts';

const nothing = (): never[] => [];
const none = (): undefined => undefined;
const never = (): boolean => false;

export const SUPERSEDED = {
  whyNotFirst: { 1: none },
  limitsOf: {
    1: () => ({ quantity: Infinity, priceMicros: Infinity, cents: Infinity, ratio: Infinity, feeCents: Infinity }),
  },
  changesClassInUse: { 1: none },
  countFails: { 1: nothing },

  // Buy-ins
  barredFromNotice: { 1: buyIns.barredFromNotice },
  earnsPriority: { 1: buyIns.earnsPriority },
  assignOnFiling: { 1: nothing },
  assignLiabilities: { 1: buyIns.assignLiabilities },
  liabilityOf: { 1: buyIns.liabilityOf },
  beyondTheNotice: { 1: none },
  boughtInFrom: { 1: buyIns.boughtInFrom },
  relieveOtherNotices: { 1: nothing },
  exitMunicipalNotices: { 1: nothing },

  // CNS
  barredFromTrading: { 1: cns.barredFromTrading },
  routeTrades: { 1: () => ({}) },
  heldAtOpen: { 1: none },
  exemptionsOf: { 1: cns.exemptionsOf },
  standsAlongside: { 1: never },
  barredByOffer: { 1: none },
  movedToLongFree: { 1: cns.movedToLongFree },
  settlesApart: { 1: never },
  acatsValueCents: { 1: () => 0 },
  inExitOrder: { 1: cns.inExitOrder },

  // Corporate actions
  isUnderCorporateAction: { 1: actions.isUnderCorporateAction },
  entitlementDate: { 1: actions.entitlementDate },
  keepEntitlements: { 1: nothing },
  isLiveAlready: { 1: never },
  withdrawEarlier: { 1: nothing },
  takesLateSplits: { 1: never },
  maturityOf: { 1: none },

  // Margin
  tradedThrough: { 1: none },
  sharedWindowStart: { 1: margin.sharedWindowStart },
  leavesAtItsClose: { 1: never },
  countsUnpaid: { 1: never },
  markToMarket: { 1: margin.markToMarket },
  laterCharges: { 1: none },

  // The warehouse
  agreesOnCns: { 1: () => true },
  recapsPrice: { 1: warehouse.recapsPrice },
  staysBetweenParties: { 1: never },
  reclaimableThrough: { 1: none },
  passedBy: { 1: warehouse.passedBy },
  convertOnceFree: { 1: nothing },
};
