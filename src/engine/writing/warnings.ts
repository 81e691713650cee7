// What a submitter should hear, though the rules did as it asked.

import * as schemas from '../../../events/submissions/reference.ts';
import type { SubmissionEvent } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import type { Log } from '../../log/log.ts';
import { REVISION } from '../../rules/rulebook/edition.ts';
import { revisionOf } from '../../rules/superseded/revised.ts';

export function revisionWarnings(books: Books): string[] {
  const revision = revisionOf(books);
  return revision < REVISION
    ? [
        `This log runs under revision ${revision} of the rules. \`novate upgrade\` adopts revision ${REVISION} from its next day.`,
      ]
    : [];
}

/** Members are given a day's seed once it has closed, and with it they can work out any draw that uses it again. */
export async function seedWarnings(log: Log, upTo: number, seed: string | undefined): Promise<string[]> {
  if (seed === undefined || upTo === 0) return [];
  const first = (await log.ask(upTo, (catalog) => catalog.daysSeededBy(seed, upTo))).at(0);
  return first
    ? [
        `This seed was published at the close of ${first}, so members can foresee the draw. Leave it out for a random one.`,
      ]
    : [];
}

const shown = (value: unknown): string => (value === undefined ? 'nothing' : JSON.stringify(value));

function resets(old: object, given: object, defaults: object, amendment: string, name: string): string[] {
  const [was, is] = [old, given].map((record) => new Map(Object.entries(record)));
  const blank = new Map(Object.entries(defaults));
  const fields = [...was.keys()].filter((field) => {
    const now = shown(is.get(field));
    return field !== 'position' && shown(was.get(field)) !== now && now === shown(blank.get(field));
  });
  const changes = fields.map((field) => `${field} from ${shown(was.get(field))} to ${shown(is.get(field))}`);
  return fields.length === 0
    ? []
    : [
        `${name} was replaced whole, which resets ${changes.join(', ')}. A ${amendment} changes only the fields that it gives.`,
      ];
}

/** A `Member` or `Security` replaces its record, so a field that it leaves out goes back to its default. */
export function resetWarnings({ reference, memberships }: Books, event: SubmissionEvent): string[] {
  if (event.type === 'Security' && reference.cusips.has(event.cusip)) {
    const { type, cusip } = event;
    return resets(
      reference.security(cusip),
      event,
      schemas.Security.parse({ type, cusip }),
      'SecurityAmendment',
      `Security ${cusip}`,
    );
  }
  if (event.type !== 'Member' || !reference.members.has(event.member)) return [];
  const { type, member } = event;
  return [
    ...resets(
      reference.member(member),
      event,
      { ...schemas.Member.parse({ type, member, name: member }), name: undefined },
      'MemberAmendment',
      `Member ${member}`,
    ),
    ...(memberships.endOf(member) === 'retired' ? [`Member ${member} had retired, and is admitted again.`] : []),
  ];
}
