// The cases that revisions 1 and 2 are known to decide wrongly. A log that stays on one must go on deciding them so, or
// its days would not replay, and all that can be done is to say it.

import { addDays } from '../../../events/dates.ts';
import type { Item } from '../../../events/outcomes/warehouse.ts';
import { concerns } from '../../../events/parties.ts';
import type { EventOf, RowOf, SubmissionEvent } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Actions } from '../../../projections/corporate-actions.ts';
import { isSplit, sameDates } from '../../../projections/corporate-actions.ts';
import { isLive } from '../../../projections/obligation-warehouse.ts';
import type { Lot } from '../../../projections/trade-lots.ts';
import { decodeRecord } from '../../log/chain/chain.ts';
import type { LogRecord } from '../../log/stores/store.ts';
import { isMunicipal } from '../../rules/buy-ins/municipal.ts';
import { hasDueBills, isCumDividend } from '../../rules/corporate-actions/dividend-dates.ts';
import { isGuaranteedLot } from '../../rules/membership/guarantee.ts';
import { revisionOf } from '../../rules/superseded/revised.ts';
import { splitsSince } from '../../rules/superseded/revision-2/splits-since.ts';
import { isOn } from '../../rules/superseded/switches.ts';

type Fault = string | false | undefined;

const pendingIn = (books: Books, cusip: string): Actions | undefined =>
  books.reference.cusips.has(cusip) ? books.corporateActions.in(cusip) : undefined;

const ORDER =
  'a CUSIP change that meets another action depends on the order of their announcements, and can reach the wrong holders';
const PENDING = 'a trade that is made before the ex-date, and is still pending at the record date, earns no dividend';

/** Whether a CUSIP change that has been announced leads out of the security, or into it. */
function meetsChange(books: Books, cusip: string): boolean {
  return books.corporateActions
    .all()
    .some(({ conversions }) =>
      conversions.some((each) => !isSplit(each) && (each.cusip === cusip || each.newCusip === cusip)),
    );
}

const hasActions = ({ dividends, conversions, offer, merger }: Actions): boolean =>
  dividends.length + conversions.length > 0 || offer !== undefined || merger !== undefined;

function ofDividend(books: Books, { kind: _, ...dividend }: EventOf<'CashDividend'>): Fault[] {
  const actions = pendingIn(books, dividend.cusip);
  const isMissed = (lot: Lot): boolean =>
    lot.settlementDate > dividend.recordDate && isCumDividend(books, dividend, lot.tradeDate);
  return actions
    ? [
        (hasDueBills(books, dividend) || books.trades.lotsIn(dividend.cusip).some(isMissed)) && PENDING,
        [...actions.dividends, ...actions.entitlements].some((each) => sameDates(each, dividend)) &&
          'two dividends with the same dates cannot both stand, whatever their kind',
        meetsChange(books, dividend.cusip) && ORDER,
      ]
    : [];
}

function ofTrades(books: Books, { rows: batch }: EventOf<'TradeBatch'>): Fault[] {
  const { cusip, tradeDate, settlementDate } = batch.columns;
  const [[firstTraded], lastDue] = [tradeDate.names.toSorted(), settlementDate.names.toSorted().at(-1) ?? ''];
  const named = new Set(cusip.names);
  return books.corporateActions
    .all()
    .flatMap(({ successor, dividends, entitlements }) => [
      dividends.some(
        (each) => named.has(each.cusip) && lastDue > each.recordDate && isCumDividend(books, each, firstTraded),
      ) && PENDING,
      successor !== undefined &&
        named.has(successor) &&
        (entitlements.some((each) => isCumDividend(books, each, firstTraded)) ||
          splitsSince(books, successor, addDays(firstTraded, 1)).length > 0) &&
        'a late trade under a new CUSIP misses the splits and dividends of the old one',
    ]);
}

function ofReversal(books: Books, { cusip, item, buyer, seller }: RowOf<'TradesFound'>): Fault[] {
  const { entitlements, successor, splitOn } = books.corporateActions.in(cusip);
  const hasDividend = [buyer, seller].some((member) =>
    books.money.postingsOf(member).some(({ line }) => line === 'dividends'),
  );
  return [
    (entitlements.length > 0 || hasDividend || (successor ?? splitOn) !== undefined) &&
      'a reversal can take back the wrong dividend, or leave a share behind after a split',
    item !== undefined &&
      books.warehouse.itemIn(cusip, item)?.reason !== 'reversal' &&
      'a reversal leaves an opposite item where the first was cancelled or partly delivered',
    books.buyIns.openIn(cusip).length > 0 && 'a reversal can leave a Buy-In Notice or its liability standing',
    !books.prices.historyOf(cusip) && 'a reversed trade stays the mark of a security with no close',
  ];
}

function ofDefault(books: Books, member: string): Fault[] {
  if (!books.reference.members.has(member)) return [];
  const { cusips } = books.reference;
  const hasLots = (test: (cusip: string, lot: Lot) => boolean): boolean =>
    books.trades.cusips().some((cusip) => books.trades.netIn(cusip, (lot) => test(cusip, lot), member).length > 0);
  const isDoubtful = (item: Item): boolean =>
    concerns(item, { member }) &&
    isLive(item) &&
    (item.source === 'acats' ||
      item.guaranteed === true ||
      (item.source === 'cns-exit' && isMunicipal(books, item.cusip)));
  return [
    cusips.names.some((cusip) => books.unpaid.sharesIn(cusip, member).some(({ segregated }) => segregated > 0)) &&
      'shares that a defaulter received out of Long Free count as paid for',
    hasLots((_, lot) => !isGuaranteedLot(books, lot)) &&
      "the close-out's account never delivers on a sale that it takes over",
    (hasLots((cusip) => books.reference.security(cusip).whenIssued) ||
      books.warehouse.cusips().some((cusip) => books.warehouse.itemsIn(cusip).some(isDoubtful))) &&
      'a default guarantees some items that it should not: reversed, when-issued, ACATS and municipal ones',
  ];
}

function faultsOf(books: Books, event: SubmissionEvent): Fault[] {
  switch (event.type) {
    case 'StockSplit':
      return [
        meetsChange(books, event.cusip) && ORDER,
        event.effective <= (books.day.latest?.date ?? '') &&
          event.effective >= (books.day.firstDate ?? '') &&
          'a split that is recorded late can give wrong shares, dividends and margin',
      ];
    case 'CusipChange':
      return [
        [event.cusip, event.newCusip]
          .map((cusip) => pendingIn(books, cusip))
          .some((each) => each && hasActions(each)) && ORDER,
      ];
    case 'CashDividend':
      return ofDividend(books, event);
    case 'TradeBatch':
      return ofTrades(books, event);
    case 'CeaseToAct':
      return ofDefault(books, event.member);
    case 'MemberRetirement':
      return [
        books.memberships
          .closeOuts()
          .some(({ contracts }) => contracts.some(({ counterparty }) => counterparty === event.member)) &&
          'a member can retire while its contract with a defaulter is still being closed out',
      ];
    default:
      return [];
  }
}

const worded = (books: Books, faults: readonly Fault[]): string[] =>
  [...new Set(faults)].flatMap((fault) =>
    fault
      ? `This may be decided wrongly: under revision ${revisionOf(books)} of the rules, ${fault}. Revision 3 mends that.`
      : [],
  );

const isSuperseded = (books: Books): boolean => !isOn(books, 'keepsLineages');

/** For a submission that is about to be decided. */
export const knownFaults = (books: Books, event: SubmissionEvent): string[] =>
  isSuperseded(books) ? worded(books, faultsOf(books, event)) : [];

/** For reversals that have just been decided, as only their findings say what they undid. */
export function knownFaultsOfReversals(books: Books, commit: readonly LogRecord[]): string[] {
  const found = isSuperseded(books) ? commit.filter(({ type }) => type === 'TradesFound').map(decodeRecord) : [];
  return worded(
    books,
    found
      .flatMap(({ event }) => (event.type === 'TradesFound' ? event.rows : []))
      .flatMap((trade) => ofReversal(books, trade)),
  );
}
