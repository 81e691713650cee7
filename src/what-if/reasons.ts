// Why a what-if came out as it did, or where to look. The causes are the usual ones for its changes, and are not traced.

import { counted, grouped } from '../reports/cells.ts';
import type { Comparison } from './comparison.ts';
import type { Change } from './scenario.ts';

const MEASURES = {
  failValue: 'Fails differ',
  settledValue: 'The value settled differs',
  money: 'The money paid in differs',
  fundRequired: 'The fund required differs',
} as const;

function furthest({ days }: Comparison, measure: keyof typeof MEASURES): string | undefined {
  const [day] = days.toSorted((a, b) => Math.abs(Number(b[measure].change)) - Math.abs(Number(a[measure].change)));
  const change = day?.[measure].change ?? '0.00';
  if (change === '0.00') return undefined;
  return `${MEASURES[measure]} most on ${day.date}: ${grouped(change.replace('-', ''))} ${change.startsWith('-') ? 'lower' : 'higher'}.`;
}

export function reasonsFor(changes: readonly Change[], comparison: Comparison, verdictsChanged: number): string[] {
  const { days, members, securities } = comparison;
  const has = (kind: Change['change']): boolean => changes.some(({ change }) => change === kind);
  const cycle = changes.some((change) => change.change === 'amendRulebook' && 'settlementCycle' in change.set);
  const [fails, settled, money, fund] = (['failValue', 'settledValue', 'money', 'fundRequired'] as const).map((each) =>
    furthest(comparison, each),
  );
  const [security] = securities;
  const [member] = members.toSorted(
    (a, b) => Math.abs(Number(b.fundRequired.change)) - Math.abs(Number(a.fundRequired.change)),
  );
  return [
    days.some(({ borrowedValue }) => borrowedValue.change !== '0.00') &&
      "A loan gives a long its shares, but the short that owes them still fails. So borrowing changes what is settled, and moves fails only through the lenders: shares that are lent are not there for the lender's own next sale. Less borrowing can therefore mean fewer fails.",
    cycle &&
      'Margin covers the trades that have not settled, so it follows the length of the cycle. At the switch to a shorter cycle, several days of trades fall due together.',
    has('shockPrice') &&
      "Each day's change in price is paid between longs and shorts, and margin follows both the new values and the larger moves in their history.",
    has('default') &&
      "The market takes the defaulter's side of its later trades, so the others keep their positions. What the defaulter had already sold fails until the close-out's purchases settle.",
    fails &&
      `${fails}${security ? ` ${security.symbol ?? security.cusip} moved most, and its allocation on that day shows who was owed what.` : ''}`,
    !fails && settled,
    fund &&
      `${fund}${member && member.fundRequired.change !== '0.00' ? ` The highest requirement of ${member.member} moved most, and its margin explanation gives the securities.` : ''}`,
    !fund && money,
    verdictsChanged > 0 &&
      `Members do not react to a change, so the rules decided ${counted(verdictsChanged, 'recorded submission')} otherwise.`,
  ].filter((reason) => typeof reason === 'string');
}
