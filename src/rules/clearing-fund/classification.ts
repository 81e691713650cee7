// Procedure XV.I(A)(1)(a): which part of the volatility charge each security falls under.

import { toMicros } from '../../../events/amounts.ts';
import { dayNumber } from '../../../events/dates.ts';
import type { Books } from '../../../projections/books.ts';
import { marginPrice } from '../../../projections/kept-portfolios.ts';
import { isBond, pricedPer, type Security } from '../../../projections/reference.ts';
import { parametersOn } from '../rulebook/in-force.ts';
import type { Parameters } from '../rulebook/parameters.ts';
import { revised } from '../superseded/revised.ts';
import { isOn } from '../superseded/switches.ts';
import { SUPERSEDED } from '../superseded/table.ts';
import { bondHaircut } from './bond-haircuts.ts';
import type { OwedPart } from './distributions.ts';
import { distributionsOwed, totalReturns } from './distributions.ts';
import { type ReturnsFacts, windowOf } from './returns.ts';
import { statisticalMove } from './volatility.ts';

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

/** A security's window and class depend on its own closes alone. */
const sharedWindowStart = revised(SUPERSEDED.sharedWindowStart, (_books: Books): number | undefined => undefined);

export class RiskModel {
  readonly parameters: Parameters;
  readonly window: Int32Array;
  /** By security, the dividends that its price has lost and that are still to be paid. */
  readonly owed: ReadonlyMap<string, readonly OwedPart[]>;
  private readonly returns: Float64Array;
  private readonly day: number;
  private readonly thresholdMicros: number;
  private readonly sharedStart: number | undefined;

  /** `isSettled`: the close is under way, and the day's money has been settled. `asOf` is for explaining a change. */
  constructor(
    readonly books: Books,
    readonly date: string,
    readonly isSettled = false,
    asOf: { prices?: string; parameters?: Parameters } = {},
  ) {
    this.parameters = asOf.parameters ?? parametersOn(books, date);
    this.sharedStart = sharedWindowStart(books);
    this.window = windowOf(books, asOf.prices ?? date, this.parameters['fund.var.windowDays'], this.sharedStart);
    this.returns = new Float64Array(Math.max(0, this.window.length - 1));
    this.day = dayNumber(asOf.prices ?? date);
    this.owed = distributionsOwed(books, date, isSettled);
    this.thresholdMicros = toMicros(this.parameters['fund.haircut.priceThreshold']);
  }

  get returnCount(): number {
    return this.returns.length;
  }

  riskOf(cusip: string): Risk {
    const { prices, reference } = this.books;
    const security = reference.security(cusip);
    const close = prices.closeBefore(cusip, this.day + 1);
    const priceMicros = close?.priceMicros ?? marginPrice(this.books, cusip, this.day);
    if (priceMicros === undefined) throw new Error(`${cusip} has no price on ${this.date}`);
    const own = totalReturns(this.books, cusip, this.window, this.returns);
    const span = this.sharedStart === undefined ? own.span : this.returnCount;
    const closes = Math.min(span, own.closes);
    const treatment = this.treatmentOf(security, priceMicros, closes, span);
    return {
      security,
      priceMicros,
      pricedPer: pricedPer(security),
      closeOn: close?.day,
      treatment,
      returns: this.returns,
      span,
      closes,
    };
  }

  /** Exactly one applies, tried in this order. */
  private treatmentOf(security: Security, priceMicros: number, closes: number, span: number): Treatment {
    const { parameters } = this;
    // (iii) Corporate and municipal bonds.
    if (isBond(security)) return { class: 'bond', ...bondHaircut(security, this.date, parameters) };
    // (ii)(x) Less amenable to statistical analysis.
    const reason = this.whyIlliquid(security, priceMicros, closes, span);
    if (reason) return { class: 'illiquid', ...this.illiquidHaircut(reason, closes, span) };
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

  /** The rulebook's rate is a floor. With enough returns, the security's own move over the horizon counts if it is more [A]. */
  private illiquidHaircut(reason: string, closes: number, span: number): { percent: string; reason: string } {
    const { parameters } = this;
    const floor = { percent: parameters['fund.haircut.illiquid'], reason };
    if (!isOn(this.books, 'haircutsByOwnMoves') || this.tooFewReturns(closes, span)) return floor;
    const percent =
      Math.ceil(10_000 * statisticalMove(this.returns.subarray(this.returns.length - span), parameters)) / 100;
    return percent > Number(floor.percent)
      ? {
          percent: percent.toFixed(2),
          reason: `${reason}, and charged at its own ${parameters['fund.var.horizonDays']}-day move`,
        }
      : floor;
  }

  private whyIlliquid(security: Security, priceMicros: number, closes: number, span: number): string | undefined {
    const { parameters } = this;
    if (security.otc) return 'traded over the counter';
    if (priceMicros < this.thresholdMicros) return `priced under ${parameters['fund.haircut.priceThreshold']}`;
    return this.tooFewReturns(closes, span);
  }

  private tooFewReturns(closes: number, span: number): string | undefined {
    const { parameters } = this;
    if (span < parameters['fund.var.minimumReturns'])
      return `its prices give only ${span} daily return${span === 1 ? '' : 's'}`;
    if (100 * closes < Number(parameters['fund.var.minimumCoverage']) * span)
      return `closes on only ${closes} of the window's ${span} days`;
    return undefined;
  }
}
