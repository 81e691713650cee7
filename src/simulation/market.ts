// A wholly invented market that uses every rule.

import { formatMicros } from '../../events/amounts.ts';
import { addDays } from '../../events/dates.ts';
import type { SubmissionOf } from '../../events/vocabulary.ts';
import { type Calendar, calendarOf } from '../rules/calendar/calendar.ts';
import { regularWay } from '../rules/rulebook/in-force.ts';
import { afterNight, buyInExecutions, deposits, morningInstructions, withdrawals } from './back-office.ts';
import { admit, memberNumbers, standingPriorities } from './cast.ts';
import { Issuers } from './issuers.ts';
import { inventListings, type Listing, movePrices, near } from './listings.ts';
import { Random } from './random.ts';
import type { Scene } from './scene.ts';
import type { Stage } from './stage.ts';
import { fundDeposits } from './treasury.ts';
import { answers, deliveries, houseNotices, newItems } from './warehouse-traffic.ts';

/** Enough closes before the first day to fill the value-at-risk window. */
const HISTORY_CALENDAR_DAYS = 380;

export class Market {
  private readonly random: Random;
  private readonly members: string[];
  private readonly listings: Listing[];
  private readonly issuers = new Issuers();
  /** The last date whose trades and closes are in. */
  private tradedThrough: string;

  constructor(
    private readonly stage: Stage,
    readonly dates: readonly string[],
    private readonly seed: string,
    members: number,
    private readonly tradesADay: number,
  ) {
    this.random = new Random(seed);
    this.members = memberNumbers(members);
    this.listings = inventListings(
      Math.min(12_000, Math.max(24, Math.round(Math.sqrt(tradesADay)))),
      dates[0],
      this.random,
    );
    this.tradedThrough = addDays(dates[0], -HISTORY_CALENDAR_DAYS);
  }

  async begin(): Promise<void> {
    const { stage, members, random, listings } = this;
    const admitted = [...admit(members, random, 10_000 * Math.max(100, this.tradesADay))];
    admitted[0].affiliatedIssuers = [listings[0].details.cusip.slice(0, 6)];
    admitted[admitted.length - 1].idNetAgency = true;
    await stage.submit([
      { type: 'Provenance', kind: 'simulated', note: 'Members, securities, prices and trades are all invented.' },
      ...admitted,
      ...listings.map(({ details }) => details),
      // Few enough that a stubborn fail reaches the threshold list.
      ...listings.flatMap(({ details: { cusip, maturity } }) =>
        maturity ? [] : ({ type: 'SharesOutstanding', cusip, date: this.tradedThrough, quantity: 4_000_000 } as const),
      ),
      ...standingPriorities(members, random),
      ...members.slice(0, 3).map((member, rank) => ({
        type: 'LenderStatistics' as const,
        member,
        averageLoans: `${3_000_000 - rank * 900_000}.00`,
        averageFees: `${50_000 - rank * 10_000}.00`,
      })),
    ]);
  }

  async settle(date: string): Promise<void> {
    const { stage } = this;
    const scene = (): Scene => ({
      books: stage.books,
      random: this.random,
      members: this.members,
      listings: this.listings,
      date,
      dayIndex: this.dates.indexOf(date),
    });
    await this.tradeThrough(addDays(date, -1));
    await stage.submit(fundDeposits(stage.books));
    await stage.submitBulk([...withdrawals(scene())]);
    await stage.submit([{ type: 'OpenDay', date, seed: `${this.seed}/${date}` }]);
    this.issuers.takeEffect(this.listings, date);
    await stage.submit(this.issuers.announce(scene()));
    await stage.submit(houseNotices(scene()));
    await stage.submitBulk([...deposits(scene(), 'night')]);
    await stage.submit(morningInstructions(scene()));
    await stage.submit([{ type: 'RunCycle', cycle: 'night' }]);
    await stage.submit(afterNight(scene()));
    await stage.submitBulk([...deposits(scene(), 'day')]);
    await stage.submit([{ type: 'RunCycle', cycle: 'day' }]);
    await stage.submit(buyInExecutions(scene()));
    for (const traffic of [newItems, answers, deliveries]) await stage.submit(traffic(scene()));
    await this.tradeThrough(date);
    await stage.submit([{ type: 'CloseDay' }]);
  }

  private get calendar(): Calendar {
    return calendarOf(this.stage.books);
  }

  /** Trading starts just early enough for the first day to have trades to settle. */
  private async tradeThrough(last: string): Promise<void> {
    while (this.tradedThrough < last) {
      const date = addDays(this.tradedThrough, 1);
      this.tradedThrough = date;
      if (!this.calendar.isTradingDay(date)) continue;
      movePrices(this.listings, this.random);
      if ((regularWay(this.stage.books, date) ?? '') >= this.dates[0]) await this.stage.submitBulk(this.trades(date));
      await this.stage.submitBulk(
        this.listings.map(({ details, priceMicros }) => ({
          type: 'ClosingPrice',
          cusip: details.cusip,
          date,
          price: formatMicros(priceMicros),
        })),
      );
    }
  }

  private *trades(tradeDate: string): Generator<SubmissionOf<'Trade'>> {
    const { random, members } = this;
    for (let count = 1; count <= this.tradesADay; count++) {
      const { details, priceMicros, volatility, lot } = random.skewed(this.listings);
      const buyer = random.skewed(members);
      let seller = buyer;
      while (seller === buyer) seller = random.skewed(members);
      const quantity = lot * Math.floor(random.magnitude(1, 30));
      const price = formatMicros(near(priceMicros, (volatility * random.normal()) / 3));
      yield {
        type: 'Trade',
        tradeId: `S${count}`,
        tradeDate,
        cusip: details.cusip,
        buyer,
        seller,
        quantity,
        price,
        special: false,
      };
    }
  }
}
