/** The fields that name a member, in any event or row. */
export const MEMBER_FIELDS = [
  'member',
  'buyer',
  'seller',
  'deliverer',
  'receiver',
  'submitter',
  'payer',
  'payee',
] as const;

const CUSIP_FIELDS = ['cusip', 'newCusip'] as const;

type Fields = Readonly<Record<string, unknown>>;

export const namesMembers = (fields: Fields): boolean => MEMBER_FIELDS.some((field) => fields[field] !== undefined);

/** Whether an event or row names the member and the security, where these are given. */
export const concerns = (fields: Fields, { member, cusip }: { member?: string; cusip?: string }): boolean =>
  (member === undefined || MEMBER_FIELDS.some((field) => fields[field] === member)) &&
  (cusip === undefined || CUSIP_FIELDS.some((field) => fields[field] === cusip));

/** Whether it is the member's own. One side of an ex-clearing trade is only its submitter's, until it is an item. */
export const isOwn = (fields: Fields, member: string): boolean =>
  fields.type === 'Obligation' ? fields.submitter === member : concerns(fields, { member });
