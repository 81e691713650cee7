// A split that is recorded after its date [A]. The market and the depository knew of it, so whatever has been traded or
// moved since is in new shares. The shares that it should have added are a contract that arrives late, and the next close
// brings the money level. Where more than that would have to be undone, the split is refused.

import { cutToNewShares } from '../../../events/amounts.ts';
import { dateOfDay, dayNumber } from '../../../events/dates.ts';
import type { SplitObstacle } from '../../../events/outcomes/findings.ts';
import type { EventOf, Outcome, RowOf } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Conversion } from '../../../projections/corporate-actions.ts';
import { shrinkNotices } from '../buy-ins/shrinking.ts';
import { calendarOf } from '../calendar/calendar.ts';
import { pools } from '../cns/transfers.ts';
import { ActionCash } from '../corporate-actions/action-cash.ts';
import { addShares, addToLot, keepsSubAccount } from '../corporate-actions/adding-shares.ts';
import { tradeEarns } from '../corporate-actions/carry.ts';
import { CatchUp } from '../corporate-actions/catch-up.ts';
import { changesTo, lotsInOldShares, recordConversion } from '../corporate-actions/conversions.ts';
import { inWholeShares } from '../corporate-actions/whole-shares.ts';
import { comingDate } from '../day/today.ts';
import { groupBy } from '../group-by.ts';
import { MARKET } from '../membership/guarantee.ts';
import type { Refusal } from '../refusal.ts';
import { overdrawn, refuse, refuseIf } from '../refusal.ts';
import { inBlocks } from '../rule.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import { Tally } from '../tally.ts';
import { adjustItems } from '../warehouse/adjustments.ts';

type Found = EventOf<'OldSharesFound'>;
type Row = Found['rows'][number];

const OBSTACLES: Record<SplitObstacle, string> = {
  conversion: 'it has been through another split, a CUSIP change or a merger',
  distribution: 'it has earned shares, had due bills redeemed, or been paid as a distribution',
  redemption: 'it has ended for cash',
  offer: 'a cash offer for it has been announced, or has frozen positions',
  eligibility: 'it has left or entered CNS',
  items: 'warehouse items in the old shares have been delivered, netted or ended',
  default: "a defaulter's shares or contracts in it have been taken over",
};

const isInventory = ({ subAccount, tradeDate }: Row): boolean => subAccount === undefined && tradeDate === undefined;

/** The market's account has whatever it needs, so only its positions count. */
const inventoryChanges = (split: Conversion, { rows }: Found): RowOf<'InventoryAdjusted'>[] =>
  rows
    .filter((row) => isInventory(row) && row.member !== MARKET)
    .map(({ member, quantity }) => ({
      cusip: split.cusip,
      member,
      quantity: cutToNewShares(quantity, split) - quantity,
      qualified: 0,
    }))
    .filter(({ quantity }) => quantity !== 0);

export function obstacleTo(books: Books, split: Conversion, found: Found): Refusal | undefined {
  const { cusip, effective } = split;
  const retired = found.rows.find((row) => !isInventory(row) && books.memberships.endOf(row.member) === 'retired');
  if (found.obstacle)
    return refuse(
      'too-late',
      `the split of ${cusip} cannot be put right, because since ${effective} ${OBSTACLES[found.obstacle]}; book the missing shares with a PositionAdjustment, an Obligation or a DepositoryMovement, and any cash with a CashAdjustment`,
    );
  return (
    refuseIf(
      retired !== undefined,
      'not-a-member',
      `member ${retired?.member} had old shares of ${cusip} to settle, and has retired; admit it again first`,
    ) ?? overdrawn(books, inventoryChanges(split, found))
  );
}

/** The holdings that would have been cut to whole shares together: each pool of positions, and each net of trades. */
function groupsOf(books: Books, { cusip, rows }: Found): Row[][] {
  const positions = rows.flatMap(({ subAccount, ...row }) => (subAccount ? { ...row, subAccount } : []));
  const trades = groupBy(
    rows.filter(({ tradeDate }) => tradeDate),
    (row) => `${row.tradeDate} ${row.settlementDate} ${row.recorded}`,
  );
  return [...pools(books, cusip, positions), ...trades.values()];
}

/** The fall that never happened would be charged for months. The spoiled days take the figures of the last good one [A]. */
function restateMarginHistory(
  books: Books,
  { effective }: Conversion,
  members: ReadonlySet<string>,
): Iterable<Outcome> {
  const horizon = parametersOn(books, effective)['fund.var.horizonDays'];
  const [firstSpoiled, firstMisjudged] = [
    effective,
    calendarOf(books).tradingDay(effective, -horizon) ?? effective,
  ].map(dayNumber);
  const rows = [...members].flatMap((member) => {
    const history = books.marginHistory.of(member);
    const lastGood = history.findLast(({ day }) => day < firstSpoiled);
    return history
      .filter(({ day }) => day >= firstMisjudged)
      .map((each) => {
        const { volatilityCents, markToMarketCents, differentialCents } =
          each.day < firstSpoiled ? each : (lastGood ?? each);
        return { member, date: dateOfDay(each.day), volatilityCents, markToMarketCents, differentialCents };
      });
  });
  return inBlocks(rows, (rows) => ({ type: 'MarginHistoryRestated', rows }));
}

export function* splitLate(books: Books, split: Conversion, found: Found): Generator<Outcome> {
  const { cusip } = split;
  const today = comingDate(books);
  const lots = lotsInOldShares(books, split);
  const action = yield* recordConversion(books, { ...split, booked: today, filedThrough: found.before }, found.date);
  const [cash, catchUp] = [new ActionCash(books, action), new CatchUp(books)];
  const dividends = books.corporateActions.in(cusip).entitlements.filter(({ accrued }) => accrued >= found.date);

  const added: Row[] = [];
  for (const group of groupsOf(books, found)) {
    const changes = changesTo(group, cash.inNewShares(group));
    const { tradeDate = '', recorded = '', joined = tradeDate ? undefined : found.date } = group[0];
    for (const dividend of dividends.filter((each) => tradeEarns(books, each, { tradeDate, recorded, joined })))
      for (const change of changes) catchUp.entitle(dividend, change);
    added.push(...changes);
  }

  // What is still pending converts where it is, and the rest goes to the positions.
  const isInCns = books.reference.security(cusip).cnsEligible;
  for (const { net, ...lot } of lots) {
    const changes = changesTo(net, isInCns ? inWholeShares(net, split) : cash.inNewShares(net));
    yield* addToLot(cusip, lot, changes, 'split');
    if (isInCns) added.push(...changes.map(({ member, quantity }) => ({ member, quantity: -quantity })));
  }
  const staysApart = ({ member, subAccount = 'A', quantity }: Row): boolean => {
    const held = books.accounts.quantityOf(cusip, member, subAccount);
    return (
      subAccount !== 'A' &&
      held > 0 &&
      held + quantity >= 0 &&
      keepsSubAccount(books, cusip, { member, subAccount, quantity })
    );
  };
  const inA = new Tally(books);
  for (const { member, quantity } of added.filter((row) => !staysApart(row))) inA.add(member, quantity);
  yield* addShares(books, cusip, [...inA.quantities(), ...added.filter(staysApart)], 'split', today);

  const inventory = inventoryChanges(split, found);
  yield* inBlocks(inventory, (rows) => ({ type: 'InventoryAdjusted', rows }));
  // Shares that the house holds for a defaulter earn their dividends from the market's account.
  for (const { member, quantity } of inventory.filter(({ member }) => books.memberships.closeOutOf(member)))
    for (const dividend of dividends)
      for (const side of [
        { member, quantity },
        { member: MARKET, quantity: -quantity },
      ])
        catchUp.entitle(dividend, side);
  yield* cash.outcomes();
  yield* catchUp.outcomes('late split');
  const oldItems = new Set(found.items);
  yield* adjustItems(books, split, ({ id }) => oldItems.has(id));
  yield* shrinkNotices(books, cusip);
  const exposed = [...found.rows.filter((row) => !isInventory(row)), ...lots.flatMap(({ net }) => net)];
  yield* restateMarginHistory(books, split, new Set(exposed.map(({ member }) => member)));
}
