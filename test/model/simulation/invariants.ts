import { cents, shares, sumOf } from '../rules/arithmetic.ts';

/** What must always be true of the engine's books, whatever the model says. Gives what is not. */
export function brokenInvariants({ accounts, inventory }) {
  const broken = [];
  for (const cusip of new Set([...accounts.cusips(), ...inventory.cusips()])) {
    const [positions, holdings] = [accounts.positionsIn(cusip), inventory.holdingsIn(cusip)];
    const check = (holds, otherwise) => holds || broken.push(`${cusip}: ${otherwise}`);
    check(shares(positions) === 0, 'longs and shorts differ');
    check(shares(holdings) === inventory.deposited(cusip), 'shares were made or lost');
    check(
      holdings.every(({ quantity }) => quantity >= 0),
      'an inventory is negative',
    );
    check(
      positions.every(({ subAccount }) => subAccount !== 'D'),
      'D is not flat',
    );
    check(
      positions.every(({ subAccount, quantity }) => !'CE'.includes(subAccount) || quantity > 0),
      'a short is in C or E',
    );
    check(shares(positions.filter(({ subAccount }) => 'RS'.includes(subAccount))) === 0, 'R and S differ');
  }
  return broken;
}

/** CNS settlements plus the rounding account are the change in segregated funds, and warehouse cash nets to nothing. */
export function unbalancedMoney(events) {
  const broken = [];
  let segregated = 0n;
  for (const { data } of events.filter(({ type }) => type === 'MoneySettled')) {
    const total = (column) => sumOf(data.rows.map((row) => cents(row[column])));
    if (total('cns') + cents(data.rounding) !== total('segregated') - segregated)
      broken.push(`${data.date}: CNS money does not balance`);
    if (total('warehouse') !== 0n) broken.push(`${data.date}: warehouse cash does not balance`);
    segregated = total('segregated');
  }
  return broken;
}
