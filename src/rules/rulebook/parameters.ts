import * as z from 'zod';
import * as v from '../../../events/values.ts';
import { fundParameters } from './fund-parameters.ts';

const days = (least: number, most: number) => v.integer.min(least).max(most);

export const PAIR_OFF_EXCLUSIONS = [
  'mutual-fund',
  'when-issued',
  'syndicate',
  'acats',
  'corporate-action',
  'pending-delivery',
] as const;

/** Every parameter, with the values that it may take. */
export const parametersSchema = z.object({
  settlementCycle: days(0, 10).describe('Settlement days from trade date to settlement.'),
  'priority.high': v.quantityOrZero.describe('The code that `high` stands for.'),
  'priority.normal': v.quantityOrZero.describe('The code of a long with no request.'),
  'priority.codes': z.array(v.quantityOrZero).describe('The codes that may be requested. The lower goes first.'),
  'idNet.inForce': v.flag.describe('Whether the longs of ID Net agency accounts rank in group (d).'),
  'exemptions.levelTwo': v.flag.describe('Whether Level 2 exemptions are taken, and those on file apply.'),
  'buyIn.noticeDays': days(1, 30).describe('Settlement days from a Buy-In Notice to its expiry.'),
  'buyIn.retransmittalDays': days(1, 30).describe('The same, for a retransmittal notice.'),
  'buyIn.priceFactor': days(1, 1_000_000).describe(
    "How many times the mark, or how far under it, an execution's price may be.",
  ),
  'acats.settlesApart': v.flag.describe('Whether ACATS settles in sub-accounts R and S, apart from trades.'),
  'dividend.lateTradeDays': days(1, 30).describe(
    'Settlement days before the payable date by which a late trade still earns a dividend.',
  ),
  'dividend.daysKept': days(0, 800).describe(
    'Calendar days after its payable date for which a dividend can be corrected.',
  ),
  'warehouse.reclaimDays': days(0, 30).describe('Settlement days after a delivery in which it can be reclaimed.'),
  'stockBorrow.inForce': v.flag.describe('Whether shares are borrowed.'),
  'stockBorrow.feeWeightedOrder': v.flag.describe("Whether a lender's draw is weighted by its loans and fees."),
  'stockBorrow.bansAffiliates': v.flag.describe("Whether lending one's own or an affiliate's securities is banned."),
  'stockBorrow.bansBonds': v.flag.describe('Whether lending bonds is banned.'),
  'stockBorrow.offerCutoffDays': days(0, 30).describe(
    "Settlement days after an offer's expiration that borrowing ends.",
  ),
  'fees.shortCover': v.moneyOrZero.describe('The fee for each short cover.'),
  'fees.longAllocation': v.moneyOrZero.describe('The fee for each long allocation.'),
  'warehouse.moneyTolerance': v.moneyOrZero.describe("How far two sides' money may differ and still compare."),
  'recaps.minimumAge': days(1, 250).describe('Settlement days that an item must be past its date for RECAPS.'),
  'pairOff.inForce': v.flag.describe('Whether Pair Off runs.'),
  'pairOff.exclusions': z
    .array(z.enum(PAIR_OFF_EXCLUSIONS))
    .describe(`What stays out of Pair Off: any of ${PAIR_OFF_EXCLUSIONS.join(', ')}.`),
  'prices.daysKept': days(800, 36_600).describe(
    'Calendar days of closes that the books keep: at least 800. The log keeps all.',
  ),
  ...fundParameters,
});

export type Parameters = z.infer<typeof parametersSchema>;
export type ParameterName = keyof Parameters;

export const parameterSchemas: ReadonlyMap<string, z.ZodType> = new Map(Object.entries(parametersSchema.shape));
