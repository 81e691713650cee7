// Holds a sub-account's summary against the day as it was rebuilt. A figure that only follows from a break is left
// out, but for the closing position and the settlement, which are what the member must act on.
import { formatCents, formatMicros, valueCents } from '../../events/amounts.ts';
import { NO_CUSIP } from '../files/dtcc/layouts.ts';
import type { AccountingSummary, SummaryMoney } from '../files/dtcc/statements.ts';
import { balanceOf, valuesOf } from '../files/dtcc/statements.ts';
import { groupBy } from '../rules/group-by.ts';
import type { Cause, DueTrade } from './causes.ts';
import { causeOfDividend, causeOfMoney, causeOfQuantity } from './causes.ts';
import type { Rebuilt } from './rebuilt-days.ts';
import type { AccountDay } from './statement-days.ts';

export interface Break {
  readonly date: string;
  readonly member: string;
  readonly subAccount: string;
  readonly cusip?: string;
  /** A line of the summary, such as `trades`, `closing`, `tradesMoney` or `settlement`. */
  readonly field: string;
  /** NSCC's figure: a number of shares, or dollars as text. A debit is positive. */
  readonly theirs: number | string;
  readonly ours: number | string;
  readonly cause?: string;
}

export interface Compared {
  readonly day: AccountDay;
  readonly ours: Rebuilt;
  readonly trades: readonly DueTrade[];
  /** Undefined on the day that opens the books. */
  readonly yesterday: { readonly theirs: AccountingSummary; readonly ours: Rebuilt } | undefined;
}

const MONEY_FIELDS: Partial<Record<SummaryMoney, string>> = {
  trades: 'tradesMoney',
  miscellaneous: 'miscellaneousMoney',
};
const FOLLOWS = 'it follows from the break in ';
const FLAT = { trades: 0, miscellaneous: 0, deliveries: 0, closing: 0, priceMicros: 0, valueCents: 0 };

export function breaksOf({ day, ours, trades, yesterday }: Compared, bonds: ReadonlySet<string>): Break[] {
  const { date, member, subAccount, money, lines } = day.summary;
  const found: Break[] = [];
  const add = (field: string, theirs: number | string, own: number | string, about?: Partial<Cause>): void => {
    if (theirs !== own)
      found.push({ date, member, subAccount, cusip: about?.cusip, field, theirs, ours: own, cause: about?.cause });
  };
  const addMoney = (line: SummaryMoney, own: number, about?: Partial<Cause>) =>
    add(MONEY_FIELDS[line] ?? line, formatCents(money[line]), formatCents(own), about);
  /** Earlier breaks, as the cause of one that follows from them. */
  function following(among: readonly Break[]): Partial<Cause> | undefined {
    const [first, ...others] = among.filter(({ cause }) => !cause?.startsWith(FOLLOWS));
    if (!first) return undefined;
    const fields = new Set([first, ...others].map(({ field }) => field));
    return {
      cusip: others.every(({ cusip }) => cusip === first.cusip) ? first.cusip : undefined,
      cause: FOLLOWS + [...fields].join(' and '),
    };
  }

  const theirs = new Map(lines.map((line) => [line.cusip, line]));
  const closed = new Map(yesterday?.theirs.lines.map(({ cusip, closing }) => [cusip, closing]));
  const [byCusip, movements] = [groupBy(trades, ({ cusip }) => cusip), groupBy(day.movements, ({ cusip }) => cusip)];
  for (const cusip of [...new Set([...theirs.keys(), ...ours.lines.keys(), ...closed.keys()])].sort()) {
    const [their, own] = [theirs, ours.lines].map((each) => each.get(cusip) ?? { cusip, ...FLAT });
    const before = found.length;
    const difference = their.trades - own.trades;
    if (difference !== 0)
      add('trades', their.trades, own.trades, {
        cusip,
        cause: causeOfQuantity(difference, money.trades - ours.money.trades, byCusip.get(cusip) ?? []),
      });
    add('miscellaneous', their.miscellaneous, own.miscellaneous, {
      cusip,
      cause: 'Miscellaneous Activity does not add up to the summary',
    });
    add('deliveries', their.deliveries, own.deliveries, {
      cusip,
      cause: 'Settlement Activity does not add up to the summary',
    });
    const unexplained = { cusip, cause: "it does not follow from yesterday's position and the day's activity" };
    add('closing', their.closing, own.closing, following(found.slice(before)) ?? unexplained);
    const moved = movements.get(cusip)?.find(({ priceMicros }) => priceMicros !== their.priceMicros)?.priceMicros;
    if (moved && their.priceMicros > 0)
      add('price', formatMicros(their.priceMicros), formatMicros(moved), {
        cusip,
        cause: 'a price: Settlement Activity has another than the summary',
      });

    for (const { quantity, priceMicros = 0, cents } of movements.get(cusip) ?? []) {
      const value = valueCents(quantity, priceMicros, bonds.has(cusip) ? 100 : 1);
      if (their.deliveries === own.deliveries && Math.abs(cents - value) > 1)
        add('activityValue', formatCents(cents), formatCents(value), {
          cusip,
          cause: 'a value in Settlement Activity is not its quantity times its price',
        });
    }
    if (their.closing === own.closing)
      add('value', formatCents(their.valueCents), formatCents(own.valueCents), {
        cusip,
        cause: "a price: the value is not the position times the summary's price",
      });
  }

  if (yesterday) {
    const { theirs: last, ours: own } = yesterday;
    const cause = "the summary does not go on from yesterday's money";
    if (money.lastBalance !== own.money.balance) addMoney('lastBalance', last.money.balance, { cause });
    if (money.lastSettlement !== 0 - own.money.settlement)
      addMoney('lastSettlement', 0 - last.money.settlement, { cause });
    const [ofTrades, ofDividends] = [money.trades - ours.money.trades, money.dividends - ours.money.dividends];
    if (ofTrades !== 0) {
      const cause =
        following(found.filter(({ field }) => field === 'trades')) ??
        causeOfMoney(ofTrades, trades, (cusip) => ours.lines.get(cusip)?.priceMicros ?? 0);
      addMoney('trades', ours.money.trades, cause);
    }
    const held = [...closed].map(([cusip, quantity]) => ({ cusip, quantity }));
    if (ofDividends !== 0)
      addMoney('dividends', ours.money.dividends, causeOfDividend(ofDividends, held, day.journals));
    const journal = day.journals.find(
      ({ cents, cusip }) =>
        cusip !== NO_CUSIP && Math.abs(cents) === Math.abs(money.miscellaneous - ours.money.miscellaneous),
    );
    addMoney('miscellaneous', ours.money.miscellaneous, {
      cusip: journal?.cusip,
      cause: 'Miscellaneous Activity does not add up to the summary',
    });
  }
  const totals = { balance: balanceOf(money), ...valuesOf(lines) };
  for (const line of ['balance', 'longValue', 'shortValue', 'netValue'] as const)
    if (money[line] !== ours.money[line])
      addMoney(line, totals[line], {
        cusip: following(found)?.cusip,
        cause: "the summary's own lines do not add up to it",
      });

  addMoney(
    'settlement',
    ours.money.settlement,
    following(found) ?? { cause: "it is not the summary's balance less its net value" },
  );
  return found;
}
