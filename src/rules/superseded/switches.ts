// What a revision only turned on. Each switch is off through the revision given, and on from the next.
import type { Books } from '../../../projections/books.ts';
import { revisionOf } from './revised.ts';

const OFF_THROUGH = {
  refusesInvalidFirstEdition: 1,
  keepsClassInUse: 1,
  countsFails: 1,
  retransmittalAssignsAtOnce: 1,
  checksExecutions: 1,
  executionRelievesOtherNotices: 1,
  municipalNoticesExit: 1,
  holdsWhenIssuedTrades: 1,
  exemptsAtTwoLevels: 1,
  offerBarsLongFree: 1,
  acatsSettlesApart: 1,
  acatsItemsCarryMoney: 1,
  bondsMature: 1,
  marginsFromTradeDate: 1,
  balanceOrdersLeaveAtClose: 1,
  marginsUnpaidMoney: 1,
  chargesAddOns: 1,
  matchesOnCnsExclusion: 1,
  recapsKeepsParties: 1,
  reclaimsDeliveries: 1,
  convertsFlaggedItems: 1,

  idNetEnds: 2,
  levelTwoEnds: 2,
  defaultedBondsDoNotMature: 2,
  checksLateRedemptions: 2,
  whenIssuedItemsWait: 2,
  municipalExitsAreUnguaranteed: 2,
  keepsUnpaidLongFree: 2,
  defaultEndsAcatsItems: 2,
  marketAlwaysDelivers: 2,
  marketTrades: 2,
  closeOutsNameCounterparties: 2,
  closeOutsBarRetirement: 2,
  marginsDistributions: 2,
  marginsFrozenOffers: 2,
  haircutsByOwnMoves: 2,
  keepsLineages: 2,
} as const;

export const isOn = (books: Books, name: keyof typeof OFF_THROUGH): boolean => revisionOf(books) > OFF_THROUGH[name];
