// Procedure XV.I(A)(1)(a): which part of the volatility charge each security falls under.
import { toMicros } from '../../../events/amounts.ts';
import { dayNumber } from '../../../events/dates.ts';
import type { Books } from '../../../projections/books.ts';
import { isBond, pricedPer, type Security } from '../../../projections/reference.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import type { Parameters } from '../rulebook/parameters.ts';
import { bondHaircut } from './bond-haircuts.ts';
import { dailyReturns, type ReturnsFacts, windowOf } from './returns.ts';

export type Treatment =
  | { readonly class: 'bond' | 'illiquid' | 'complex'; readonly percent: string; readonly reason: string }
  | { readonly class: 'value-at-risk' };

/** A security as margin sees it on a day. */
export interface Risk extends ReturnsFacts {
  readonly security: Security;
  /** The latest close dated on or before the day; with none, the price of the last trade. */
  readonly priceMicros: number;
  readonly pricedPer: number;
  /** The day number of that close. */
  readonly closeOn: number | undefined;
  readonly treatment: Treatment;
  /** Overwritten by the next security's. */
  readonly returns: Float64Array;
}

const VALUE_AT_RISK: Treatment = { class: 'value-at-risk' };

export class RiskModel {
  readonly parameters: Parameters;
  readonly window: Int32Array;
  private readonly returns: Float64Array;
  private readonly dayAfter: number;
  private readonly thresholdMicros: number;

  constructor(
    private readonly books: Books,
    readonly date: string,
  ) {
    this.parameters = parametersOn(books, date);
    this.window = windowOf(books, date, this.parameters['fund.var.windowDays']);
    this.returns = new Float64Array(Math.max(0, this.window.length - 1));
    this.dayAfter = dayNumber(date) + 1;
    this.thresholdMicros = toMicros(this.parameters['fund.haircut.priceThreshold']);
  }

  get returnCount(): number {
    return this.returns.length;
  }

  riskOf(cusip: string): Risk {
    const { prices, trades, reference } = this.books;
    const security = reference.security(cusip);
    const close = prices.closeBefore(cusip, this.dayAfter);
    const priceMicros = close?.priceMicros ?? trades.lastPriceMicros(cusip) ?? prices.historyOf(cusip)?.pricesMicros[0];
    if (priceMicros === undefined) throw new Error(`${cusip} has no price on ${this.date}`);
    const { closes, jumpOn } = dailyReturns(prices.historyOf(cusip), this.window, this.returns);
    const treatment = this.treatmentOf(security, priceMicros, closes);
    return {
      security,
      priceMicros,
      pricedPer: pricedPer(security),
      closeOn: close?.day,
      treatment,
      returns: this.returns,
      closes,
      jumpOn,
    };
  }

  /** Exactly one applies, tried in this order. */
  private treatmentOf(security: Security, priceMicros: number, closes: number): Treatment {
    const { parameters } = this;
    // (iii) Corporate and municipal bonds.
    if (isBond(security)) return { class: 'bond', ...bondHaircut(security, this.date, parameters) };
    // (ii)(x) Less amenable to statistical analysis.
    const reason = this.whyIlliquid(security, priceMicros, closes);
    if (reason) return { class: 'illiquid', percent: parameters['fund.haircut.illiquid'], reason };
    // (ii)(y) Amenable only in a complex manner.
    if (security.class === 'uit' || security.class === 'mutual-fund') {
      return {
        class: 'complex',
        percent: parameters['fund.haircut.complex'],
        reason: security.class === 'uit' ? 'a unit investment trust' : 'a mutual fund',
      };
    }
    // (i) Everything else.
    return VALUE_AT_RISK;
  }

  private whyIlliquid(security: Security, priceMicros: number, closes: number): string | undefined {
    const { parameters, returnCount } = this;
    if (security.otc) return 'traded over the counter';
    if (priceMicros < this.thresholdMicros) return `priced under ${parameters['fund.haircut.priceThreshold']}`;
    if (returnCount < parameters['fund.var.minimumReturns'])
      return `the log's prices give only ${returnCount} daily returns`;
    if (100 * closes < Number(parameters['fund.var.minimumCoverage']) * returnCount) {
      return `closes on only ${closes} of the window's ${returnCount} days`;
    }
    return undefined;
  }
}
