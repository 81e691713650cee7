import * as z from 'zod';
import { submission } from '../define.ts';
import * as v from '../values.ts';

const dates = z.array(v.date);

export const editionFields = {
  /** Names the behaviour of the rules. A release that changes what a rule decides adds a revision. */
  revision: v.quantity,
  parameters: z.array(
    z.strictObject({ name: v.text, from: v.date.optional(), value: z.json(), standing: v.standing, source: v.text }),
  ),
  calendar: z.strictObject({
    from: v.date,
    through: v.date,
    exchangeHolidays: dates,
    bankHolidays: dates,
    closures: z.array(z.strictObject({ date: v.date, standing: v.standing })),
  }),
};

export const RulebookEdition = submission(
  'RulebookEdition',
  'The dated parameters and calendars. The engine hands this in as the first event of every log.',
  editionFields,
);

export const RulebookRevision = submission(
  'RulebookRevision',
  'The edition of a later revision of the rules, between two days. `novate upgrade` hands this in.',
  editionFields,
);

export const amendmentFields = { effective: v.date, set: z.record(v.text, z.json()) };

export const RulebookAmendment = submission(
  'RulebookAmendment',
  'Sets parameters from a date until they are amended again.',
  amendmentFields,
);

export const ExchangeClosure = submission('ExchangeClosure', 'Stops trading, but not settlement, on a date.', {
  date: v.date,
});
