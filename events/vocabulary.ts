import * as z from 'zod';
import * as buyInOutcomes from './outcomes/buy-ins.ts';
import * as fundOutcomes from './outcomes/clearing-fund.ts';
import * as cnsOutcomes from './outcomes/cns.ts';
import * as actionOutcomes from './outcomes/corporate-actions.ts';
import * as dayOutcomes from './outcomes/day.ts';
import * as defaultOutcomes from './outcomes/defaults.ts';
import { findingSchemas } from './outcomes/findings.ts';
import * as referenceOutcomes from './outcomes/reference.ts';
import * as borrowOutcomes from './outcomes/stock-borrow.ts';
import * as verdicts from './outcomes/verdicts.ts';
import * as warehouseOutcomes from './outcomes/warehouse.ts';
import * as batches from './submissions/batches.ts';
import * as buyIns from './submissions/buy-ins.ts';
import * as fund from './submissions/clearing-fund.ts';
import * as cns from './submissions/cns.ts';
import * as actions from './submissions/corporate-actions.ts';
import * as corrections from './submissions/corrections.ts';
import * as day from './submissions/day.ts';
import * as opening from './submissions/opening.ts';
import * as reference from './submissions/reference.ts';
import * as rulebook from './submissions/rulebook.ts';
import * as borrow from './submissions/stock-borrow.ts';
import * as warehouse from './submissions/warehouse.ts';

/** Recorded one to an event. */
const documents = [
  rulebook.RulebookEdition,
  rulebook.RulebookRevision,
  rulebook.RulebookAmendment,
  rulebook.ExchangeClosure,
  reference.Provenance,
  reference.Member,
  reference.Security,
  reference.MemberAmendment,
  reference.SecurityAmendment,
  reference.MemberRetirement,
  reference.CeaseToAct,
  reference.SharesOutstanding,
  opening.StreetAccount,
  opening.OpeningPosition,
  opening.OpeningItem,
  day.OpenDay,
  day.RunCycle,
  day.CloseDay,
  cns.Exemption,
  cns.StandingPriorityRequest,
  cns.PriorityOverride,
  cns.IndexReceiptDesignation,
  cns.LongFreeTransfer,
  cns.AcatsTransfer,
  buyIns.BuyInNotice,
  buyIns.BuyInExecution,
  borrow.BorrowAvailability,
  borrow.LenderStatistics,
  actions.VoluntaryOffer,
  actions.ReorganizationElection,
  actions.OfferResult,
  actions.CashDividend,
  actions.StockDividend,
  actions.SpinOff,
  actions.StockSplit,
  actions.CusipChange,
  actions.StockMerger,
  actions.CashMerger,
  warehouse.Obligation,
  warehouse.AdvisoryResponse,
  warehouse.PairOffDesignation,
  warehouse.ObligationDelivery,
  warehouse.WarehouseInstruction,
  warehouse.RecapsDay,
  warehouse.PairOffSuspension,
  fund.FundDeposit,
  fund.PremiumWaiver,
  corrections.CashAdjustment,
  corrections.PositionAdjustment,
  corrections.CorporateActionWithdrawal,
  corrections.ClosingPriceWithdrawal,
  corrections.WarehouseDayWithdrawal,
  corrections.BuyInWithdrawal,
] as const;

/** Recorded as rows of a batch. */
const bulk = [cns.Trade, reference.ClosingPrice, cns.DepositoryMovement, corrections.TradeReversal] as const;

const batchSchemas = [
  batches.TradeBatch,
  batches.ClosingPriceBatch,
  batches.DepositoryMovementBatch,
  batches.TradeReversalBatch,
] as const;

export const outcomeSchemas = [
  verdicts.SubmissionRefused,
  verdicts.SubmissionRepeated,
  ...findingSchemas,
  referenceOutcomes.RulebookAdopted,
  referenceOutcomes.RulebookAmended,
  referenceOutcomes.ExchangeClosed,
  referenceOutcomes.LogMarked,
  referenceOutcomes.MemberRegistered,
  referenceOutcomes.SecurityListed,
  referenceOutcomes.PricesAccepted,
  referenceOutcomes.PricesRetired,
  referenceOutcomes.ClosingPriceWithdrawn,
  referenceOutcomes.MemberRetired,
  referenceOutcomes.SharesCounted,
  referenceOutcomes.StreetAccountOpened,
  referenceOutcomes.PositionsOpened,
  defaultOutcomes.CeasedToAct,
  defaultOutcomes.CloseOutAccountOpened,
  defaultOutcomes.TradesBooked,
  defaultOutcomes.ContractsHeld,
  defaultOutcomes.TrancheClosedOut,
  dayOutcomes.DayOpened,
  dayOutcomes.CycleCompleted,
  dayOutcomes.MoneyPosted,
  dayOutcomes.MoneySettled,
  dayOutcomes.FailsCounted,
  dayOutcomes.DayClosed,
  dayOutcomes.DaySealed,
  cnsOutcomes.TradesAccepted,
  cnsOutcomes.MovementsAccepted,
  cnsOutcomes.TradesNetted,
  cnsOutcomes.TradesReversed,
  cnsOutcomes.LastPriceRestored,
  cnsOutcomes.SharesDelivered,
  cnsOutcomes.SharesAllocated,
  cnsOutcomes.PositionsJournalled,
  cnsOutcomes.AcatsReceivesChanged,
  cnsOutcomes.ExemptionSet,
  cnsOutcomes.PrioritySet,
  cnsOutcomes.IndexReceiptDesignated,
  buyInOutcomes.BuyInNoticed,
  buyInOutcomes.BuyInLiabilityAssigned,
  buyInOutcomes.BuyInReduced,
  buyInOutcomes.BuyInExecuted,
  buyInOutcomes.BuyInExited,
  buyInOutcomes.BuyInLapsed,
  borrowOutcomes.AvailabilitySet,
  borrowOutcomes.LenderStatisticsSet,
  borrowOutcomes.SharesBorrowed,
  actionOutcomes.OfferAnnounced,
  actionOutcomes.OfferFrozen,
  actionOutcomes.OfferEnded,
  actionOutcomes.DividendAnnounced,
  actionOutcomes.DividendAccrued,
  actionOutcomes.EntitlementsSet,
  actionOutcomes.SharesDistributed,
  actionOutcomes.LineageExtended,
  actionOutcomes.FractionsPaid,
  actionOutcomes.ConversionAnnounced,
  actionOutcomes.SecurityConverted,
  actionOutcomes.MergerAnnounced,
  actionOutcomes.SecurityRedeemed,
  actionOutcomes.CorporateActionWithdrawn,
  actionOutcomes.PendingTradesAdjusted,
  actionOutcomes.InventoryAdjusted,
  ...warehouseOutcomes.itemOutcomes,
  warehouseOutcomes.ReclaimRequested,
  warehouseOutcomes.BalanceOrdersNetted,
  warehouseOutcomes.PairOffAccountDesignated,
  warehouseOutcomes.WarehouseDayAnnounced,
  warehouseOutcomes.WarehouseDayWithdrawn,
  fundOutcomes.FundRequirementsSet,
  fundOutcomes.PortfoliosKept,
  fundOutcomes.PortfoliosJudged,
  fundOutcomes.MarginHistoryRestated,
  fundOutcomes.DeficitsCalled,
  fundOutcomes.FundDepositChanged,
  fundOutcomes.PremiumWaived,
] as const;

export const submissionSchemas = [...documents, ...bulk] as const;
export const eventSchemas = [...documents, ...batchSchemas, ...outcomeSchemas] as const;

export const submissionSchema = z.discriminatedUnion('type', submissionSchemas);
export const eventSchema = z.discriminatedUnion('type', eventSchemas);

/** A submission as a caller writes it. */
export type SubmissionInput = z.input<typeof submissionSchema>;
/** A submission that has been read: defaults filled in, values in one spelling. */
export type Submission = z.output<typeof submissionSchema>;
export type Document = z.output<(typeof documents)[number]>;
export type Batch = z.output<(typeof batchSchemas)[number]>;
/** The first event of a commit. */
export type SubmissionEvent = Document | Batch;
export type Outcome = z.output<(typeof outcomeSchemas)[number]>;
export type Event = SubmissionEvent | Outcome;

export type EventOf<Type extends Event['type']> = Extract<Event, { type: Type }>;
/** Each type of document, by its name. */
export type Documents = { [Type in Document['type']]: EventOf<Type> };
export type SubmissionOf<Type extends Submission['type']> = Extract<Submission, { type: Type }>;
export type RowOf<Type extends Event['type']> = EventOf<Type> extends { rows: (infer Row)[] } ? Row : never;
/** An event's fields without its type. */
export type FieldsOf<Type extends Event['type']> = Omit<EventOf<Type>, 'type'>;

const outcomeTypes = new Set<string>(outcomeSchemas.map((schema) => schema.shape.type.value));

export const isOutcomeType = (type: string): boolean => outcomeTypes.has(type);
export const isOutcome = (event: Event): event is Outcome => outcomeTypes.has(event.type);
export const isBatch = (event: Event): event is Batch => event.type.endsWith('Batch');

/** The type under which an event's rows were handed in: `Trade` for a `TradeBatch`. */
export const rowTypeOf = (type: string): string => type.replace(/Batch$/, '');
