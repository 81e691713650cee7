import { z } from 'zod';
import * as v from '../../../events/values.ts';

const days = (least: number, most: number) => v.integer.min(least).max(most);

/** Every parameter, with the values that it may take. */
export const parametersSchema = z.object({
  settlementCycle: days(0, 10).describe('Settlement days from trade date to settlement.'),
  'priority.high': v.quantityOrZero.describe('The code that `high` stands for.'),
  'priority.normal': v.quantityOrZero.describe('The code of a long with no request.'),
  'priority.codes': z.array(v.quantityOrZero).describe('The codes that may be requested. The lower goes first.'),
  'buyIn.noticeDays': days(1, 30).describe('Settlement days from a Buy-In Notice to its expiry.'),
  'buyIn.retransmittalDays': days(1, 30).describe('The same, for a retransmittal notice.'),
  'stockBorrow.inForce': v.flag.describe('Whether shares are borrowed.'),
  'stockBorrow.feeWeightedOrder': v.flag.describe("Whether a lender's draw is weighted by its loans and fees."),
  'stockBorrow.bansAffiliates': v.flag.describe("Whether lending one's own or an affiliate's securities is banned."),
  'stockBorrow.bansBonds': v.flag.describe('Whether lending bonds is banned.'),
  'stockBorrow.offerCutoffDays': days(0, 30).describe(
    "Settlement days after an offer's expiration that borrowing ends.",
  ),
  'fees.shortCover': v.moneyOrZero.describe('The fee for each short cover.'),
  'fees.longAllocation': v.moneyOrZero.describe('The fee for each long allocation.'),
  'prices.daysKept': days(30, 36_600).describe('Calendar days of closes that the books keep. The log keeps all.'),
});

export type Parameters = z.infer<typeof parametersSchema>;
export type ParameterName = keyof Parameters;

export const parameterSchemas: ReadonlyMap<string, z.ZodType> = new Map(Object.entries(parametersSchema.shape));
