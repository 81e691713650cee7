// Procedure VII.E.4: the priority groups. Only a noticed or designated quantity is promoted, so one long can make
// several claims.

import type { PriorityGroup } from '../../../events/outcomes/cns.ts';
import type { Cycle, SubAccount } from '../../../events/values.ts';
import type { Books } from '../../../projections/books.ts';
import type { Notice } from '../../../projections/buy-ins.ts';
import type { Position } from '../../../projections/cns-accounts.ts';
import type { Priority } from '../../../projections/instructions.ts';
import type { Day } from '../../../projections/settlement-day.ts';
import { isMunicipal } from '../buy-ins/municipal.ts';
import type { Parameters } from '../rulebook/parameters.ts';
import { revised } from '../superseded/revised.ts';
import { isOn } from '../superseded/switches.ts';
import { SUPERSEDED } from '../superseded/table.ts';

/** What all securities share in one cycle. */
export interface CycleTerms {
  readonly day: Day;
  readonly cycle: Cycle;
  readonly nextDate: string | undefined;
  readonly parameters: Parameters;
  /** The members that have any exemption dated today. */
  readonly exempting: ReadonlySet<string>;
}

export type Basis =
  | 'reorganization'
  | 'buy-in'
  | 'id-net'
  | 'index-receipt'
  | 'priority-override'
  | 'standing-priority'
  | 'no-request'
  | 'loan-return'
  | 'acats';

/** A place in the queue for one security. */
export interface Claim {
  readonly member: string;
  readonly subAccount: SubAccount;
  readonly age: number;
  readonly wanted: number;
  readonly group: PriorityGroup;
  /** The priority code in group e; 0 in the other groups, which have no levels. */
  readonly level: number;
  readonly basis: Basis;
  /** The log position of the submission that earned the place. */
  readonly earnedBy: number | undefined;
  readonly notice: string | undefined;
}

/** Addendum C step 5: loans come back only when all other needs are met [A]. */
export const AFTER_EVERY_LEVEL = Number.MAX_SAFE_INTEGER;

/** Procedure VII.J: an original notice ranks from the day after its filing, a retransmittal at once, a municipal never. */
const earnsPriority = revised(
  SUPERSEDED.earnsPriority,
  (books: Books, { cusip, filed, retransmittal }: Notice, date: string): boolean =>
    (retransmittal || filed !== date) && !isMunicipal(books, cusip),
);

/** (b) expires today; (c) expires on the next settlement day. */
function groupOf(books: Books, notice: Notice, { day, nextDate }: CycleTerms): PriorityGroup | undefined {
  if (!earnsPriority(books, notice, day.date)) return undefined;
  return notice.expires === day.date ? 'b' : notice.expires === nextDate ? 'c' : undefined;
}

function requestIn(priorities: readonly Priority[], long: Position, cycle: Cycle, date?: string): Priority | undefined {
  for (const request of priorities) {
    const isTheirs = request.member === long.member && request.subAccount === long.subAccount;
    if (isTheirs && request.cycle === cycle && request.date === date) return request;
  }
  return undefined;
}

/** The claims of one security's longs, in no order of rank yet. */
export function claimsOf(books: Books, cusip: string, longs: readonly Position[], terms: CycleTerms): Claim[] {
  const { day, cycle, parameters } = terms;
  const { priorities: overrides, designations } = books.instructions.inSecurity(cusip);
  const notices = books.buyIns.openIn(cusip);
  const codeOf = ({ level }: Priority): number => (typeof level === 'number' ? level : parameters[`priority.${level}`]);
  const hasIdNet = parameters['idNet.inForce'] || !isOn(books, 'idNetEnds');

  const claims: Claim[] = [];

  let unclaimed = 0;
  function claim(
    { member, subAccount, age }: Position,
    upTo: number,
    group: PriorityGroup,
    level: number,
    basis: Basis,
    earnedBy?: number,
    notice?: string,
  ): void {
    const wanted = Math.min(upTo, unclaimed);
    if (wanted > 0) claims.push({ member, subAccount, age, wanted, group, level, basis, earnedBy, notice });
    unclaimed -= wanted;
  }

  for (const long of longs) {
    const { member, subAccount, quantity } = long;
    unclaimed = quantity;

    // (a) Reorganization sub-accounts.
    if (subAccount === 'G' || subAccount === 'H') {
      const { elections } = books.corporateActions.in(cusip);
      const election = elections.findLast((elected) => elected.member === member && elected.subAccount === subAccount);
      claim(long, quantity, 'a', 0, 'reorganization', election?.position);
    }

    // (b), (c) Buy-In Notices.
    for (const notice of notices) {
      const group = notice.member === member && notice.subAccount === subAccount && groupOf(books, notice, terms);
      if (group) claim(long, notice.unfilled, group, 0, 'buy-in', notice.position, notice.notice);
    }

    // (d) ID Net agency accounts, and components of index receipts.
    const details = books.reference.member(member);
    if (details.idNetAgency && hasIdNet) claim(long, quantity, 'd', 0, 'id-net', details.position);
    for (const designation of designations) {
      if (designation.member !== member || designation.date !== day.date || subAccount !== 'A') continue;
      claim(long, designation.quantity, 'd', 0, 'index-receipt', designation.position);
    }

    // (e) Levels, as set by Standing Priority Requests and modified by Priority Overrides.
    const override = requestIn(overrides, long, cycle, day.date);
    const standing = requestIn(books.instructions.ofMember(member).priorities, long, cycle);
    if (override) claim(long, quantity, 'e', codeOf(override), 'priority-override', override.position);
    else if (standing) claim(long, quantity, 'e', codeOf(standing), 'standing-priority', standing.position);
    else if (subAccount === 'C') claim(long, quantity, 'e', AFTER_EVERY_LEVEL, 'loan-return');
    else claim(long, quantity, 'e', parameters['priority.normal'], 'no-request');
  }
  return claims;
}
