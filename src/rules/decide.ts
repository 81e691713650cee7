import type { AmountTooLarge } from '../../events/amounts.ts';
import { rowCount } from '../../events/batching.ts';
import type { Documents } from '../../events/vocabulary.ts';
import { isBatch, type Outcome, type SubmissionEvent } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { buyInExecution } from './buy-ins/execution.ts';
import { buyInNotice } from './buy-ins/notices.ts';
import { fundDeposit, premiumWaiver } from './clearing-fund/deposits.ts';
import { acatsTransfer } from './cns/acats.ts';
import { runCycle } from './cns/cycle.ts';
import { exemption, indexReceiptDesignation, priorityOverride, standingPriorityRequest } from './cns/instructions.ts';
import { longFreeTransfer } from './cns/long-free.ts';
import { depositoryMovements } from './cns/movements.ts';
import { trades } from './cns/trades.ts';
import { stockSplit, succession } from './corporate-actions/announcements.ts';
import { dividend } from './corporate-actions/dividends.ts';
import { offerResult, reorganizationElection, voluntaryOffer } from './corporate-actions/offers.ts';
import { cashMerger } from './corporate-actions/redemptions.ts';
import { cashAdjustment, positionAdjustment } from './corrections/adjustments.ts';
import { tradeReversals } from './corrections/reversals.ts';
import { buyInWithdrawal, closingPriceWithdrawal, warehouseDayWithdrawal } from './corrections/withdrawals.ts';
import { corporateActionWithdrawal } from './corrections/withdrawn-actions.ts';
import { closeDay } from './day/close.ts';
import { openDay } from './day/open.ts';
import { openingItem, openingPosition } from './day/opening-books.ts';
import { labelFor, relabeled, resolveSenderIds } from './id-collisions.ts';
import { beyondLimits } from './limits.ts';
import { ceaseToAct } from './membership/ceasing-to-act.ts';
import { memberRetirement } from './membership/retirement.ts';
import { streetAccount } from './membership/street.ts';
import {
  closingPrices,
  member,
  memberAmendment,
  provenance,
  security,
  securityAmendment,
  sharesOutstanding,
} from './reference.ts';
import { refuse } from './refusal.ts';
import type { Rule } from './rule.ts';
import { exchangeClosure, rulebookAmendment } from './rulebook/amendments.ts';
import { rulebookEdition, rulebookRevision } from './rulebook/editions.ts';
import { type Lookups, Screening } from './screening.ts';
import { borrowAvailability, lenderStatistics } from './stock-borrow/availability.ts';
import { MECHANISMS, supersededRule } from './superseded/mechanisms.ts';
import { revised } from './superseded/revised.ts';
import { advisoryResponse, obligation } from './warehouse/comparison.ts';
import {
  announcement,
  obligationDelivery,
  pairOffDesignation,
  warehouseInstruction,
} from './warehouse/instructions.ts';

const RULES: { [Type in keyof Documents]: Rule<Documents[Type]> } = {
  RulebookEdition: rulebookEdition,
  RulebookRevision: rulebookRevision,
  RulebookAmendment: rulebookAmendment,
  ExchangeClosure: exchangeClosure,
  Provenance: provenance,
  Member: member,
  Security: security,
  MemberAmendment: memberAmendment,
  SecurityAmendment: securityAmendment,
  MemberRetirement: memberRetirement,
  CeaseToAct: ceaseToAct,
  SharesOutstanding: sharesOutstanding,
  StreetAccount: streetAccount,
  OpeningPosition: openingPosition,
  OpeningItem: openingItem,
  OpenDay: openDay,
  RunCycle: runCycle,
  CloseDay: closeDay,
  Exemption: exemption,
  StandingPriorityRequest: standingPriorityRequest,
  PriorityOverride: priorityOverride,
  IndexReceiptDesignation: indexReceiptDesignation,
  LongFreeTransfer: longFreeTransfer,
  AcatsTransfer: acatsTransfer,
  BuyInNotice: buyInNotice,
  BuyInExecution: buyInExecution,
  BorrowAvailability: borrowAvailability,
  LenderStatistics: lenderStatistics,
  VoluntaryOffer: voluntaryOffer,
  ReorganizationElection: reorganizationElection,
  OfferResult: offerResult,
  CashDividend: dividend,
  StockDividend: dividend,
  SpinOff: dividend,
  StockSplit: stockSplit,
  CusipChange: succession,
  StockMerger: succession,
  CashMerger: cashMerger,
  Obligation: obligation,
  AdvisoryResponse: advisoryResponse,
  PairOffDesignation: pairOffDesignation,
  ObligationDelivery: obligationDelivery,
  WarehouseInstruction: warehouseInstruction,
  RecapsDay: announcement('recaps'),
  PairOffSuspension: announcement('no-pair-off'),
  FundDeposit: fundDeposit,
  PremiumWaiver: premiumWaiver,
  CashAdjustment: cashAdjustment,
  PositionAdjustment: positionAdjustment,
  CorporateActionWithdrawal: corporateActionWithdrawal,
  ClosingPriceWithdrawal: closingPriceWithdrawal,
  WarehouseDayWithdrawal: warehouseDayWithdrawal,
  BuyInWithdrawal: buyInWithdrawal,
};

const ruleFor = <Type extends keyof Documents>(books: Books, type: Type): Rule<Documents[Type]> =>
  supersededRule(books, type) ?? RULES[type];

const reverseTrades = revised(MECHANISMS.tradeReversals, tradeReversals);

/** The outcomes of the submission that the books have just taken in. Fold each before asking for the next. */
export function* decide(books: Books, sent: SubmissionEvent, lookups: Lookups): Generator<Outcome> {
  const [submission, label] = [resolveSenderIds(books, sent, lookups), labelFor(sent, lookups)];
  const screening = new Screening(books.position, submission, lookups);
  const { found = [] } = lookups;
  yield* found;
  if (!isBatch(submission)) {
    const rule = ruleFor(books, submission.type);
    const refusal = rule.refusal(books, submission, found) ?? beyondLimits(books, submission);
    if (screening.admits(0, refusal))
      for (const outcome of rule.outcomes(books, submission, found)) yield relabeled(outcome, label);
  } else if (submission.type === 'TradeReversalBatch') {
    yield* reverseTrades(books, submission, screening, found);
  } else if (submission.type === 'TradeBatch') {
    yield* trades(books, submission, screening);
  } else if (submission.type === 'ClosingPriceBatch') {
    yield* closingPrices(books, submission, screening);
  } else {
    yield* depositoryMovements(books, submission, screening);
  }
  yield* screening.verdicts();
}

/** The outcomes of a submission whose rule met a sum that cannot be held: every row that is no repeat is refused. */
export function refuseAsTooLarge(
  position: number,
  submission: SubmissionEvent,
  lookups: Lookups,
  { message }: AmountTooLarge,
): Iterable<Outcome> {
  const screening = new Screening(position, submission, lookups);
  for (let row = 0; row < rowCount(submission); row++) screening.admits(row, refuse('amount-too-large', message));
  return screening.verdicts();
}
