// A member's default on a branch [A], carried out by ordinary submissions alone.

import { formatCents, formatMicros, sum } from '../../events/amounts.ts';
import { addDays } from '../../events/dates.ts';
import { concerns } from '../../events/parties.ts';
import type { Submission } from '../../events/vocabulary.ts';
import type { Books } from '../../projections/books.ts';
import { pricedPer } from '../../projections/reference.ts';
import { InputError } from '../errors.ts';
import {
  CLOSE_OUT_DAYS,
  guaranteedIn,
  proceedsCents,
  type Resources,
  resourcesOf,
  stillOwed,
  thirdOf,
} from '../risk/close-out.ts';
import { calendarOf } from '../rules/calendar/calendar.ts';
import { exposedCusips } from '../rules/clearing-fund/exposures.ts';
import { markOf } from '../rules/marks.ts';
import { regularWay } from '../rules/rulebook/in-force.ts';
import type { Alteration, Moment } from './alteration.ts';
import type { ScenarioPrices } from './scenario-prices.ts';

/** Stands for the market, with which the house trades a defaulter's positions away. */
export const CLOSE_OUT_ACCOUNT = 'CLOSE-OUT';

/** The default day, or the first trading day after it, and the next two. */
export function closeOutDays(books: Books, date: string): { tradeDate: string; settlementDate: string }[] {
  return Array.from({ length: CLOSE_OUT_DAYS }, (_, day) => {
    const tradeDate = calendarOf(books).tradingDay(addDays(date, -1), day + 1);
    const settlementDate = tradeDate && regularWay(books, tradeDate);
    if (!tradeDate || !settlementDate) throw new InputError(`a close-out from ${date} would run past the calendar`);
    return { tradeDate, settlementDate };
  });
}

export interface ClosedOut {
  readonly cusip: string;
  readonly symbol: string | null;
  readonly quantity: number;
  /** The closes of the three days. */
  readonly prices: readonly string[];
  readonly proceeds: string;
}

/** The books' state as the member stopped. */
export interface DefaultFacts {
  readonly owedCents: number;
  readonly proceedsCents: number;
  readonly positions: readonly ClosedOut[];
  readonly resources: Resources;
  /** The day on which the last close-out trade settles. */
  readonly settledBy: string;
}

export class MemberDefault implements Alteration {
  readonly hint = 'the branch does not open that day, or the member is not registered by then';
  facts: DefaultFacts | undefined;

  constructor(
    readonly member: string,
    readonly date: string,
    private readonly prices: ScenarioPrices,
  ) {}

  /** It submits nothing from the close before its default. Trades that it made earlier stand, until the day opens. */
  rewrite(submission: Submission, books: Books): Submission | undefined {
    const { member, date, facts } = this;
    if (submission.type === 'Member' || !concerns(submission, { member })) return submission;
    if (submission.type === 'Trade') return facts || submission.tradeDate >= date ? undefined : submission;
    if (submission.type === 'Obligation' && submission.submitter !== member) return submission;
    const { latest } = books.day;
    const hasStopped =
      facts || (latest?.phase === 'closed' && calendarOf(books).settlementDay(latest.date, 1) === date);
    return hasStopped ? undefined : submission;
  }

  *submissionsAt({ before, date }: Moment, books: Books): Generator<Submission> {
    const isDue = date === this.date && (before === 'open' || (before === 'start' && books.day.open));
    if (this.facts || !isDue || !books.reference.members.has(this.member)) return;
    if (!books.reference.members.has(CLOSE_OUT_ACCOUNT)) {
      yield {
        type: 'Member',
        member: CLOSE_OUT_ACCOUNT,
        name: 'The market, in a close-out',
        creditRating: 1,
        affiliatedIssuers: [],
        idNetAgency: false,
      };
    }
    yield* this.freeze(books);
    yield* this.closeOut(books);
  }

  /** Its shares are out of reach and its instructions void. What it receives from now on, the house pays for and sells. */
  private *freeze(books: Books): Generator<Submission> {
    const { member } = this;
    for (const cusip of books.inventory.cusips()) {
      const free = books.inventory.free(cusip, member);
      if (free > 0) yield { type: 'DepositoryMovement', member, cusip, quantity: -free, qualified: false };
    }
    const files = [
      books.instructions.ofMember(member),
      ...books.reference.cusips.names.map((cusip) => books.instructions.inSecurity(cusip)),
    ];
    for (const { cusip, date, ...exemption } of files.flatMap(({ exemptions }) => exemptions)) {
      if (exemption.member === member && exemption.level > 0)
        yield { type: 'Exemption', member, cusip, date, level: 0 };
    }
  }

  /** All three days' trades go in at once, dated before the default, so that a split among them converts them too. */
  private *closeOut(books: Books): Generator<Submission> {
    const { member, date } = this;
    const days = closeOutDays(books, date);
    const tradeDate = calendarOf(books).tradingDay(books.day.open ? addDays(date, 1) : date, -1) ?? date;
    const held = exposedCusips(books).flatMap((cusip) =>
      guaranteedIn(books, cusip, member).map(({ quantity }) => {
        const security = books.reference.security(cusip);
        const closes = days.map(
          (day) => this.prices.closeOn(books, cusip, day.tradeDate) ?? markOf(books, cusip, date).priceMicros,
        );
        return { security, quantity, closes, cents: proceedsCents(quantity, closes, pricedPer(security)) };
      }),
    );
    this.facts = {
      owedCents: stillOwed(books).of(member),
      proceedsCents: sum(held, ({ cents }) => cents),
      positions: held
        .toSorted((a, b) => Math.abs(b.cents) - Math.abs(a.cents))
        .map(({ security: { cusip, symbol = null }, quantity, closes, cents }) => ({
          cusip,
          symbol,
          quantity,
          prices: closes.map(formatMicros),
          proceeds: formatCents(cents),
        })),
      resources: resourcesOf(books, date),
      settledBy: days[CLOSE_OUT_DAYS - 1].settlementDate,
    };

    for (const { security, quantity } of held) {
      if (quantity < 0)
        yield {
          type: 'DepositoryMovement',
          member: CLOSE_OUT_ACCOUNT,
          cusip: security.cusip,
          quantity: -quantity,
          qualified: false,
        };
    }
    for (const {
      security: { cusip },
      quantity,
      closes,
    } of held) {
      const [seller, buyer] = quantity > 0 ? [member, CLOSE_OUT_ACCOUNT] : [CLOSE_OUT_ACCOUNT, member];
      for (const [day, { settlementDate }] of days.entries()) {
        const third = Math.abs(thirdOf(quantity, day));
        const terms = {
          tradeDate,
          settlementDate,
          cusip,
          buyer,
          seller,
          quantity: third,
          price: formatMicros(closes[day]),
        };
        if (third > 0)
          yield { type: 'Trade', tradeId: `close-out/${member}/${cusip}/${day + 1}`, ...terms, special: false };
      }
    }
  }
}
