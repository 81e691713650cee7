import { isLive } from '../rules/warehouse.ts';

// Both sides are put as lines of text, so that a difference reads as the few lines that only one of them has.

const positionLine = (cusip, { member, subAccount, quantity, age }) =>
  `position ${cusip} ${member} ${subAccount}: ${quantity}, age ${age}`;
const countLines = (what, cusip, counts) =>
  [...counts]
    .filter(([, quantity]) => quantity !== 0)
    .map(([owner, quantity]) => `${what} ${cusip} ${owner}: ${quantity}`);
const itemLine = (item, money) =>
  `item ${item.id} ${item.status}: ${item.deliverer} owes ${item.receiver} ${item.quantity} ${item.cusip} for ${money} cents on ${item.settlementDate}`;

export const moneyLines = (rows) =>
  rows
    .filter(({ member, ...amounts }) => Object.values(amounts).some((amount) => amount !== '0.00'))
    .map(
      (row) =>
        `money ${row.member}: cns ${row.cns}, warehouse ${row.warehouse}, fees ${row.fees}, total ${row.total}, segregated ${row.segregated}`,
    );

export function modelState(house) {
  const lines = [...house.securities.values()].flatMap(({ cusip, positions, inventory, acatsReceives, notices }) => [
    ...positions.map((position) => positionLine(cusip, position)),
    ...countLines('inventory', cusip, inventory),
    ...countLines('ACATS receive', cusip, acatsReceives),
    ...countLines(
      'notice',
      cusip,
      notices.map(({ id, quantity }) => [id, quantity]),
    ),
  ]);
  return [...lines, ...house.items.filter(isLive).map((item) => itemLine(item, item.money))];
}

export function engineState({ accounts, buyIns, inventory, warehouse }) {
  return [
    ...accounts
      .cusips()
      .flatMap((cusip) => accounts.positionsIn(cusip).map((position) => positionLine(cusip, position))),
    ...inventory.cusips().flatMap((cusip) =>
      countLines(
        'inventory',
        cusip,
        inventory.holdingsIn(cusip).map(({ member, quantity }) => [member, quantity]),
      ),
    ),
    ...accounts
      .cusipsWithAcatsReceives()
      .flatMap((cusip) => countLines('ACATS receive', cusip, accounts.acatsReceivesIn(cusip))),
    ...buyIns.open().flatMap(({ cusip, notice, unfilled }) => countLines('notice', cusip, [[notice, unfilled]])),
    ...warehouse.cusips().flatMap((cusip) =>
      warehouse
        .itemsIn(cusip)
        .filter(isLive)
        .map((item) => itemLine(item, item.moneyCents)),
    ),
  ];
}

export function differences(model, engine) {
  const onlyIn = (name, lines, others) => lines.filter((line) => !others.has(line)).map((line) => `${name} ${line}`);
  return [...onlyIn('model: ', model, new Set(engine)), ...onlyIn('engine:', engine, new Set(model))];
}
