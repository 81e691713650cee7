// Rebuilds a member's days in a firm's log. NSCC settles each sub-account by itself, so each is an account of that log.

import { formatCents, formatMicros, sum } from '../../events/amounts.ts';
import { addDays } from '../../events/dates.ts';
import type { Submission } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { STREET } from '../../projections/memberships.ts';
import { DIVIDEND_JOURNAL, NO_CUSIP } from '../files/dtcc/layouts.ts';
import type { AccountingSummary, ActivityLine, SummaryLine } from '../files/dtcc/statements.ts';
import { valuesOf } from '../files/dtcc/statements.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import { groupBy } from '../rules/group-by.ts';
import { findMark, valueAt } from '../rules/marks.ts';
import type { FirmLog } from './firm-log.ts';
import type { AccountDay, StatementDay, Statements } from './statement-days.ts';

/** A sub-account's day as the engine has it, in the shape of NSCC's summary. */
export interface Rebuilt {
  readonly lines: ReadonlyMap<string, SummaryLine>;
  readonly money: AccountingSummary['money'];
}

const openingOf = ({ closing, trades, miscellaneous, deliveries }: SummaryLine): number =>
  closing - trades - miscellaneous - deliveries;

function totalsOf<Row extends { cusip: string }>(rows: readonly Row[], of: (row: Row) => number): Map<string, number> {
  return new Map([...groupBy(rows, ({ cusip }) => cusip)].map(([cusip, own]) => [cusip, sum(own, of)]));
}

/** What the day's files give, or else its summary. A dividend's journal counts as a dividend, unless the summary has it elsewhere. */
function givenIn(
  { summary, movements, journals }: AccountDay,
  { hasMovements, hasJournals }: Statements,
  announced: (cusip: string) => boolean,
) {
  const { lines, money } = summary;
  const isDividend = ({ code }: ActivityLine): boolean => code === DIVIDEND_JOURNAL;
  const isAllMiscellaneous = money.dividends === 0 && money.miscellaneous === sum(journals, ({ cents }) => cents);
  const dividends = isAllMiscellaneous ? [] : journals.filter(isDividend);
  const others = isAllMiscellaneous ? journals : journals.filter((each) => !isDividend(each));
  return {
    deliveries: hasMovements
      ? totalsOf(movements, (each) => each.quantity)
      : totalsOf(lines, (each) => each.deliveries),
    journals: hasJournals ? totalsOf(journals, (each) => each.quantity) : totalsOf(lines, (each) => each.miscellaneous),
    dividendCents: sum(dividends, ({ cusip, cents }) => (announced(cusip) ? 0 : cents)),
    otherCents: hasJournals ? sum(others, ({ cents }) => cents) : money.miscellaneous,
  };
}

export class RebuiltDays {
  private yesterday: StatementDay | undefined;

  constructor(
    private readonly firm: FirmLog,
    private readonly statements: Statements,
    /** The securities whose dividends the engine works out itself. */
    private readonly announced: ReadonlySet<string>,
  ) {}

  accountOf(subAccount: string): string {
    return this.statements.member + (subAccount === 'A' ? '' : subAccount);
  }

  /** The earliest summary's closing positions open the books. */
  async open({ date, accounts }: StatementDay): Promise<void> {
    this.yesterday = { date, accounts };
    const marks = await this.mark(this.yesterday);
    for (const [subAccount, { summary }] of accounts) {
      for (const { cusip, closing: quantity } of summary.lines.filter(({ closing }) => closing !== 0)) {
        const mark = formatMicros(marks.get(cusip) ?? 0);
        await this.firm.submit({
          type: 'OpeningPosition',
          member: this.accountOf(subAccount),
          cusip,
          quantity,
          date,
          mark,
        });
      }
    }
  }

  /** Gives each sub-account's figures. */
  async rebuild(day: StatementDay): Promise<Map<string, Rebuilt>> {
    const { firm } = this;
    const { date } = day;
    await this.mark(day);
    await firm.submit({ type: 'OpenDay', date, seed: date });
    const given = new Map(
      [...day.accounts].map(([subAccount, each]) => [
        subAccount,
        givenIn(each, this.statements, (cusip) => this.announced.has(cusip)),
      ]),
    );
    const traded = await this.tradedToday();
    for (const [subAccount, { summary }] of day.accounts) {
      const account = this.accountOf(subAccount);
      const { journals = new Map<string, number>(), dividendCents = 0, otherCents = 0 } = given.get(subAccount) ?? {};
      await this.startFrom(summary, subAccount === 'A' ? traded : new Map());
      for (const [cusip, quantity] of journals) await this.journal(account, cusip, quantity, 'Miscellaneous Activity');
      await this.pay(account, dividendCents, 'dividends in Miscellaneous Activity');
      await this.pay(account, otherCents, 'Miscellaneous Activity');
    }
    await this.deliver(
      [...given].flatMap(([subAccount, { deliveries }]) =>
        [...deliveries].map(([cusip, quantity]) => ({ account: this.accountOf(subAccount), cusip, quantity })),
      ),
    );
    await firm.close();
    this.yesterday = day;

    const books = await firm.books();
    return new Map(
      [...day.accounts].map(([subAccount, { summary }]): [string, Rebuilt] => {
        const [account, own] = [this.accountOf(subAccount), given.get(subAccount)];
        const trades = subAccount === 'A' ? traded : new Map<string, number>();
        const cusips = new Set([
          ...books.accounts.cusips().filter((cusip) => positionOf(books, account, cusip) !== 0),
          ...summary.lines.map(({ cusip }) => cusip),
          ...trades.keys(),
          ...(own?.journals.keys() ?? []),
          ...(own?.deliveries.keys() ?? []),
        ]);
        cusips.delete(NO_CUSIP);
        const lines = [...cusips].map((cusip): SummaryLine => {
          const [closing, mark] = [positionOf(books, account, cusip), findMark(books, cusip, date)];
          return {
            ...{ cusip, closing, trades: trades.get(cusip) ?? 0, miscellaneous: own?.journals.get(cusip) ?? 0 },
            ...{
              deliveries: own?.deliveries.get(cusip) ?? 0,
              priceMicros: mark?.priceMicros ?? 0,
              valueCents: mark ? valueAt(mark, closing) : 0,
            },
          };
        });
        const {
          contractsCents = 0,
          dividendsCents = 0,
          closingValueCents = 0,
          cnsCents = 0,
        } = books.money.lastSettlement(account) ?? {};
        const money = {
          ...summary.money,
          ...valuesOf(lines),
          ...{
            trades: contractsCents,
            dividends: dividendsCents + (own?.dividendCents ?? 0),
            miscellaneous: own?.otherCents ?? 0,
          },
          ...{ balance: cnsCents + closingValueCents, settlement: cnsCents },
        };
        return [subAccount, { lines: new Map(lines.map((line) => [line.cusip, line])), money }];
      }),
    );
  }

  /** A day's price is the close of the trading day before. */
  private async mark({ date, accounts }: StatementDay): Promise<Map<string, number>> {
    const all = [...accounts.values()].reverse();
    const priced = [...all.flatMap(({ movements }) => movements), ...all.flatMap(({ summary }) => summary.lines)];
    const marks = new Map(
      priced.flatMap(({ cusip, priceMicros }): [string, number][] => (priceMicros ? [[cusip, priceMicros]] : [])),
    );
    const closed = calendarOf(await this.firm.books()).tradingDay(date, -1) ?? addDays(date, -1);
    await this.firm.record(
      [...marks].map(([cusip, micros]) => ({ type: 'ClosingPrice', cusip, date: closed, price: formatMicros(micros) })),
    );
    return marks;
  }

  private async tradedToday(): Promise<Map<string, number>> {
    const { trades } = await this.firm.books();
    return new Map(
      trades
        .cusips((lot) => lot.joined)
        .map((cusip) => [
          cusip,
          sum(
            trades.netIn(cusip, (lot) => lot.joined, this.statements.member),
            ({ quantity }) => quantity,
          ),
        ]),
    );
  }

  /**
   * A break must not show again. So a day starts from yesterday's summary, unless today's goes on from our own figure
   * and so shows that it was the summary that was wrong.
   */
  private async startFrom(
    { subAccount, lines, money }: AccountingSummary,
    traded: ReadonlyMap<string, number>,
  ): Promise<void> {
    const [books, account] = [await this.firm.books(), this.accountOf(subAccount)];
    const opening = totalsOf(lines, openingOf);
    const closed = totalsOf(this.yesterday?.accounts.get(subAccount)?.summary.lines ?? [], ({ closing }) => closing);
    const reason = "brought into line with yesterday's summary";
    for (const cusip of new Set([...books.accounts.cusips(), ...closed.keys(), ...traded.keys()])) {
      const ours = positionOf(books, account, cusip) - (traded.get(cusip) ?? 0);
      if ((opening.get(cusip) ?? 0) !== ours)
        await this.journal(account, cusip, (closed.get(cusip) ?? 0) - ours, reason);
    }
    const carried = books.money.lastSettlement(account)?.closingValueCents ?? 0;
    await this.pay(account, money.lastBalance + money.lastSettlement - carried, reason);
  }

  /** The cycle moves the shares where only one account can get them. Any other movement is a journal. */
  private async deliver(movements: readonly { account: string; cusip: string; quantity: number }[]): Promise<void> {
    const { firm } = this;
    const [deposits, withdrawals]: Submission[][] = [[], []];
    for (const [cusip, [first, ...others]] of groupBy(
      movements.filter(({ quantity }) => quantity !== 0),
      (each) => each.cusip,
    )) {
      const books = await firm.books();
      const [{ account, quantity }, open] = [first, positionOf(books, first.account, cusip)];
      const isPlain =
        others.length === 0 &&
        books.accounts.positionsIn(cusip).length === 2 &&
        open * quantity < 0 &&
        Math.abs(quantity) <= Math.abs(open) &&
        positionOf(books, STREET, cusip) === -open;
      if (isPlain) {
        const [deliverer, receiver] = quantity > 0 ? [account, STREET] : [STREET, account];
        const moved = { type: 'DepositoryMovement', cusip, qualified: false } as const;
        deposits.push({ ...moved, member: deliverer, quantity: Math.abs(quantity) });
        withdrawals.push({ ...moved, member: receiver, quantity: -Math.abs(quantity) });
      } else {
        for (const each of [first, ...others])
          await this.journal(each.account, cusip, each.quantity, 'Settlement Activity');
      }
    }
    await firm.record([...deposits, { type: 'RunCycle', cycle: 'night' }, ...withdrawals]);
  }

  private async journal(account: string, cusip: string, quantity: number, reason: string): Promise<void> {
    if (quantity === 0 || cusip === NO_CUSIP) return;
    const [books, [deliverer, receiver]] = [
      await this.firm.books(),
      quantity > 0 ? [STREET, account] : [account, STREET],
    ];
    const date = books.day.latest?.date ?? '';
    // A security that only passes through has no price in any file. Its value is then nothing at the close.
    if (!findMark(books, cusip, date))
      await this.firm.submit({ type: 'ClosingPrice', cusip, date: addDays(date, -1), price: '0.000001' });
    await this.firm.submit({
      type: 'PositionAdjustment',
      deliverer,
      receiver,
      cusip,
      quantity: Math.abs(quantity),
      reason,
    });
  }

  private async pay(account: string, cents: number, reason: string): Promise<void> {
    const [payer, payee] = cents > 0 ? [account, STREET] : [STREET, account];
    if (cents !== 0)
      await this.firm.submit({ type: 'CashAdjustment', payer, payee, amount: formatCents(Math.abs(cents)), reason });
  }
}

const positionOf = ({ accounts }: Books, account: string, cusip: string): number =>
  sum(accounts.positionsIn(cusip, account), ({ quantity }) => quantity);
