import type { ContractScope } from '../events/implied.ts';
import type { Item } from '../events/outcomes/warehouse.ts';
import type { ObligationWarehouse } from './obligation-warehouse.ts';
import { isBalanceOrderBy } from './obligation-warehouse.ts';
import type { Lot } from './trade-lots.ts';

/** A security's contracts that are not positions yet. The margin rule and the kept portfolios both choose them here. */
export function contractsIn(warehouse: ObligationWarehouse, cusip: string, scope: ContractScope) {
  const { date, tradedThrough, withDueToday } = scope;
  const isDueLater = ({ settlementDate }: Item): boolean =>
    settlementDate > date || (withDueToday && settlementDate === date);
  return {
    isPending: (lot: Lot): boolean => !lot.joined && lot.tradeDate <= (tradedThrough ?? lot.tradeDate),
    balanceOrders: warehouse.itemsIn(cusip).filter((item) => isBalanceOrderBy(item, date) && isDueLater(item)),
  };
}
