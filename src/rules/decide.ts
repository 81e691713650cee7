import { type Document, type EventOf, isBatch, type Outcome, type SubmissionEvent } from '../../events/vocabulary.ts';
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
import { cusipChange, stockSplit } from './corporate-actions/conversions.ts';
import { cashDividend } from './corporate-actions/dividends.ts';
import { offerResult, reorganizationElection, voluntaryOffer } from './corporate-actions/offers.ts';
import { closeDay } from './day/close.ts';
import { openDay } from './day/open.ts';
import { closingPrices, member, provenance, security } from './reference.ts';
import type { Rule } from './rule.ts';
import { exchangeClosure, rulebookAmendment } from './rulebook/amendments.ts';
import { rulebookEdition, rulebookRevision } from './rulebook/editions.ts';
import { type Precedents, Screening } from './screening.ts';
import { borrowAvailability, lenderStatistics } from './stock-borrow/availability.ts';
import { advisoryResponse, obligation } from './warehouse/comparison.ts';
import {
  announcement,
  obligationDelivery,
  pairOffDesignation,
  warehouseInstruction,
} from './warehouse/instructions.ts';

type Documents = { [Type in Document['type']]: EventOf<Type> };

const RULES: { [Type in keyof Documents]: Rule<Documents[Type]> } = {
  RulebookEdition: rulebookEdition,
  RulebookRevision: rulebookRevision,
  RulebookAmendment: rulebookAmendment,
  ExchangeClosure: exchangeClosure,
  Provenance: provenance,
  Member: member,
  Security: security,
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
  CashDividend: cashDividend,
  StockSplit: stockSplit,
  CusipChange: cusipChange,
  Obligation: obligation,
  AdvisoryResponse: advisoryResponse,
  PairOffDesignation: pairOffDesignation,
  ObligationDelivery: obligationDelivery,
  WarehouseInstruction: warehouseInstruction,
  RecapsDay: announcement('recaps'),
  PairOffSuspension: announcement('no-pair-off'),
  FundDeposit: fundDeposit,
  PremiumWaiver: premiumWaiver,
};

const ruleFor = <Type extends keyof Documents>(type: Type): Rule<Documents[Type]> => RULES[type];

/** The outcomes of the submission that the books have just taken in. Fold each before asking for the next. */
export function* decide(books: Books, submission: SubmissionEvent, precedents: Precedents): Generator<Outcome> {
  const screening = new Screening(books.position, submission, precedents);
  if (!isBatch(submission)) {
    const rule = ruleFor(submission.type);
    if (screening.admits(0, rule.refusal(books, submission))) yield* rule.outcomes(books, submission);
  } else if (submission.type === 'TradeBatch') {
    yield* trades(books, submission, screening);
  } else if (submission.type === 'ClosingPriceBatch') {
    yield* closingPrices(books, submission, screening);
  } else {
    yield* depositoryMovements(books, submission, screening);
  }
  yield* screening.verdicts();
}
