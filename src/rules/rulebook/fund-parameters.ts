// The Clearing Fund's parameters, with the floors that Procedure XV sets.
import * as z from 'zod';
import * as v from '../../../events/values.ts';

/** Rates are exact, so they are kept as decimal strings. A plain JSON number is taken too. */
const between = (least: number, most: number) =>
  z
    .union([z.string(), z.number().transform(String)])
    .pipe(z.string().regex(/^\d{1,4}(\.\d{1,8})?$/))
    .refine((text) => Number(text) >= least && Number(text) <= most);

const percent = (least = 0) => between(least, 1000);
const byMaturity = z.tuple([percent(2), percent(2), percent(2)]);
const calibratedOn = v.date.optional();

export const fundParameters = {
  'fund.var.form': z
    .enum(['ewma', 'highest', 'gap-added'])
    .describe('ewma alone; the highest of ewma, even and the gap measure; or gap-added to the higher of the two.'),
  'fund.var.deviations': between(2, 10).describe('Standard deviations: at least 2.'),
  'fund.var.horizonDays': v.quantity.max(30).describe('Trading days over which a loss is measured.'),
  'fund.var.windowDays': v.quantity.max(504).describe('Daily returns in the window: at most 504.'),
  'fund.var.decay': between(0.5, 1).describe("Each day's weight against the next day's, from 0.5 to 1."),
  'fund.var.minimumReturns': v.quantity.describe('With a shorter window, statistics are not used.'),
  'fund.var.minimumCoverage': between(0, 100).describe("The percentage of the window's days that must have a close."),
  'fund.gap.threshold': between(0, 100).describe(
    'The percentage of gross value above which a portfolio is concentrated.',
  ),
  'fund.gap.largest': percent().describe('The percentage charged on the largest position.'),
  'fund.gap.second': percent().describe('The percentage charged on the second largest, in the gap-added form.'),
  'fund.haircut.illiquid': percent(10).describe('The percentage for what statistics handle badly: at least 10.'),
  'fund.haircut.complex': percent(2).describe('The percentage for UITs and mutual funds: at least 2.'),
  'fund.haircut.priceThreshold': v.price.describe('A security priced under this is illiquid.'),
  'fund.bonds.maturityYears': z
    .tuple([v.quantity.max(100), v.quantity.max(100)])
    .refine(([short, long]) => short < long)
    .describe('The years to maturity that part short, medium and long bonds.'),
  'fund.bonds.investmentGrade': v.rating.exclude(['NR']).describe('The lowest rating of the investment-grade row.'),
  'fund.bonds.corporate': z
    .strictObject({ calibratedOn, investmentGrade: byMaturity, highYield: byMaturity })
    .describe('Percentages by maturity, for investmentGrade and highYield: each at least 2.'),
  'fund.bonds.municipal': z
    .strictObject({ calibratedOn, percents: byMaturity })
    .describe('Percentages by maturity: each at least 2.'),
  'fund.bonds.municipalThreshold': v.rating
    .refine((rating) => v.RATINGS.indexOf(rating) <= v.RATINGS.indexOf('BBB+'))
    .describe("A municipal bond rated below this takes its sector's factor: no lower than BBB+."),
  'fund.bonds.sectors': z
    .strictObject({ calibratedOn, factors: z.array(z.strictObject({ sector: v.text, factor: between(1, 100) })) })
    .describe('The risk factor of each municipal sector: each at least 1.'),
  'fund.fails.form': z
    .enum(['by-rating', 'shorts-by-age'])
    .describe('by-rating on all open positions, or shorts-by-age.'),
  'fund.fails.byRating': z.array(percent()).length(7).describe('Percentages for credit ratings 1 to 7.'),
  'fund.fails.byAge': z
    .array(z.strictObject({ fromDay: v.quantity, percent: percent() }))
    .refine(
      (steps) =>
        steps[0]?.fromDay === 1 && steps.every((step, index) => index === 0 || step.fromDay > steps[index - 1].fromDay),
    )
    .describe('Percentages for shorts from each age on, rising from fromDay 1.'),
  'fund.premium.base': z
    .enum(['all-charges', 'volatility'])
    .describe('What is held against net capital: all-charges, or volatility.'),
  'fund.premium.ratioCap': between(1, 1000).nullable().describe('The cap on charges over capital, or null for none.'),
  'fund.floor': z
    .strictObject({ directional: percent(), balanced: percent() })
    .describe('The margin floor: percentages of the difference of long and short value, and of the smaller.'),
  'fund.familyIssued': z
    .strictObject({ shares: percent(), bonds: percent() })
    .nullable()
    .describe("Percentages for longs in a member's own or its affiliates' securities, or null for no such charge."),
  'fund.differential.multiplier': between(0, 10).describe(
    'Times the mean daily rise in margin; 0 for no differential.',
  ),
  'fund.coverage.inForce': v.flag.describe('Whether the mean of past deficiencies is added.'),
  'fund.backtesting.inForce': v.flag.describe('Whether a member under 99% adds its third-largest deficiency.'),
  'fund.history.days': v.quantity
    .max(250)
    .describe('Days in the means of the differential and the coverage component.'),
  'fund.history.decay': between(0.5, 1).describe("In those means, each day's weight against the next day's."),
  'fund.intraday.threshold': percent()
    .nullable()
    .describe('The percentage of the volatility charge at which new mark-to-market may be called, or null for none.'),
  'fund.minimum': v.moneyOrZero.describe('The minimum deposit.'),
  'fund.creditLines': v.moneyOrZero.describe('What the house can borrow, beyond the fund, to settle for a defaulter.'),
  'fund.loss.meanDays': v.quantity
    .max(250)
    .describe('Survivors share a loss by their mean requirement over these days.'),
  'fund.loss.eventDays': v.quantity
    .max(250)
    .nullable()
    .describe('Defaults within these days form one event; null for no events and no rounds.'),
  'fund.loss.renewalDays': v.quantity
    .max(1000)
    .describe("What was used of the house's contribution renews after these."),
  'fund.houseContribution': v.moneyOrZero.describe(
    "What the house bears of a default's loss before the other members.",
  ),
};
