import * as z from 'zod';
import { submission } from '../define.ts';
import * as v from '../values.ts';

export const memberFields = {
  member: v.member,
  name: v.text.min(1, 'expected a name'),
  netCapital: v.positiveMoney.optional(),
  creditRating: v.integer.min(1, 'expected 1 to 7').max(7, 'expected 1 to 7').default(1),
  affiliatedIssuers: z
    .array(
      z
        .string()
        .regex(/^[0-9A-Za-z*@#]{6}$/, 'expected the first six characters of a CUSIP')
        .toUpperCase(),
    )
    .max(1000)
    .default([]),
  idNetAgency: v.flag.default(false),
};

export const securityFields = {
  cusip: v.cusip,
  symbol: v.text.optional(),
  description: v.text.optional(),
  class: v.securityClass.default('equity'),
  cnsEligible: v.flag.default(true),
  otc: v.flag.default(false),
  whenIssued: v.flag.default(false),
  syndicate: v.flag.default(false),
  maturity: v.date.optional(),
  rating: v.rating.optional(),
  sector: v.text.optional(),
};

export const Member = submission('Member', 'Admits a member, or replaces its details.', memberFields);

export const Security = submission('Security', 'Lists a security, or replaces its details.', securityFields);

const cleared = <const Fields extends readonly [string, ...string[]]>(fields: Fields) =>
  z.array(z.enum(fields)).max(fields.length).default([]);

export const MemberAmendment = submission(
  'MemberAmendment',
  'Changes only the fields of a member that it gives. Those named in `clear` go back to their defaults.',
  {
    member: v.member,
    name: memberFields.name.optional(),
    netCapital: memberFields.netCapital,
    creditRating: memberFields.creditRating.unwrap().optional(),
    affiliatedIssuers: memberFields.affiliatedIssuers.unwrap().optional(),
    idNetAgency: v.flag.optional(),
    clear: cleared(['netCapital', 'creditRating', 'affiliatedIssuers', 'idNetAgency']),
  },
);

export const SecurityAmendment = submission(
  'SecurityAmendment',
  'Changes only the fields of a security that it gives. Those named in `clear` go back to their defaults.',
  {
    ...securityFields,
    class: v.securityClass.optional(),
    cnsEligible: v.flag.optional(),
    otc: v.flag.optional(),
    whenIssued: v.flag.optional(),
    syndicate: v.flag.optional(),
    clear: cleared([
      'symbol',
      'description',
      'class',
      'cnsEligible',
      'otc',
      'whenIssued',
      'syndicate',
      'maturity',
      'rating',
      'sector',
    ]),
  },
);

export const MemberRetirement = submission(
  'MemberRetirement',
  'Ends the membership of a member that has nothing unsettled. It can then withdraw its whole deposit.',
  { member: v.member },
);

export const CeaseToAct = submission(
  'CeaseToAct',
  'The house ceases to act for a member, from the open day or else the next, and closes out what it guarantees.',
  { member: v.member },
);

export const ClosingPrice = submission('ClosingPrice', "Gives or corrects a security's close on a date.", {
  cusip: v.cusip,
  date: v.date,
  price: v.price,
});

export const shareCountFields = { cusip: v.cusip, date: v.date, quantity: v.quantity };

export const SharesOutstanding = submission(
  'SharesOutstanding',
  "Gives or corrects a security's shares outstanding on a date, for the threshold list.",
  shareCountFields,
);

export const provenanceFields = { kind: z.enum(['simulated', 'hypothetical']), note: v.text };

export const Provenance = submission(
  'Provenance',
  'Marks the log, for good, as holding data that is not real.',
  provenanceFields,
);
