// The SEC's JSON of all that one company has reported in XBRL, or of one concept. Only its shares outstanding are read.
import * as z from 'zod';

import { compareText } from '../../../events/dates.ts';
import { messageOf } from '../../errors.ts';
import type { FilePart } from '../containers/archives.ts';
import { startOfText } from '../containers/encoding.ts';
import { LIMITS } from '../limits.ts';
import { readSubmission } from '../read-submission.ts';
import { atLine, BadValue } from '../unreadable.ts';
import type { LayoutContext, LayoutOptions } from './layout.ts';

const counts = z.object({
  units: z.object({ shares: z.array(z.object({ end: z.string(), val: z.number(), filed: z.string().default('') })) }),
});
const COVER_PAGE = 'EntityCommonStockSharesOutstanding';
const BALANCE_SHEET = 'CommonStockSharesOutstanding';
const ofCompany = z.object({
  facts: z.object({
    dei: z.object({ [COVER_PAGE]: counts.optional() }).optional(),
    'us-gaap': z.object({ [BALANCE_SHEET]: counts.optional() }).optional(),
  }),
});
const ofConcept = counts.extend({ tag: z.enum([COVER_PAGE, BALANCE_SHEET]) });

export const isCompanyFacts = ({ kind, file }: FilePart): boolean =>
  kind === 'text' && /^\s*\{\s*"(cik|entityName)"\s*:/.test(file.read(startOfText(file), 4096).toString());

function countsIn({ file }: FilePart): z.infer<typeof counts> {
  if (file.size > LIMITS.companyFactsBytes) throw new BadValue(`it has over ${LIMITS.companyFactsBytes} bytes`);
  let json: unknown;
  try {
    json = JSON.parse(file.read(startOfText(file), file.size).toString());
  } catch (error) {
    throw new BadValue(`it seems to be the SEC's facts of a company, but is not valid JSON: ${messageOf(error)}`);
  }
  const facts = ofCompany.safeParse(json).data?.facts;
  const found = facts?.dei?.[COVER_PAGE] ?? facts?.['us-gaap']?.[BALANCE_SHEET] ?? ofConcept.safeParse(json).data;
  if (found) return found;
  throw new BadValue(
    `it seems to be the SEC's facts of a company, but lacks ${COVER_PAGE}, as those with several classes do`,
  );
}

/** Each date's count, from the latest filing that gives one. A count's line is its place in the SEC's list. */
export function companyCounts(part: FilePart, { as, cusip }: LayoutOptions, context: LayoutContext) {
  if ((as ?? 'SharesOutstanding') !== 'SharesOutstanding')
    throw new BadValue(`these are the SEC's facts of a company, which hold no ${as}`);
  const facts = countsIn(part).units.shares.map((fact, index) => ({ ...fact, line: index + 1 }));
  if (cusip === undefined)
    throw new BadValue("these are the SEC's facts of a company, which name no security; pass --cusip");
  const lastFiled = new Map(
    facts.toSorted((a, b) => compareText(a.filed, b.filed)).map(({ end, filed }) => [end, filed]),
  );
  return facts.flatMap(({ end, val, filed, line }) => {
    if (val === 0 || filed !== lastFiled.get(end)) {
      context.leftOut.add(val === 0 ? 'noCount' : 'restated');
      return [];
    }
    const given = { cusip, date: end, quantity: val };
    return {
      line,
      submission: atLine(part.name, line, () => readSubmission('SharesOutstanding', given, { line, ...context })),
    };
  });
}
