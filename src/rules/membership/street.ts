// One firm's own log. The firm sees only its side, so the account STREET takes the other. All of this is ours [A].

import type { EventOf, Outcome } from '../../../events/vocabulary.ts';
import type { Books } from '../../../projections/books.ts';
import { STREET } from '../../../projections/memberships.ts';
import type { CyclePlan } from '../cns/cycle-plan.ts';
import type { Refusal } from '../refusal.ts';
import { refuseIf } from '../refusal.ts';
import type { Rule } from '../rule.ts';
import { inBlocks } from '../rule.ts';

export const streetAccount: Rule<EventOf<'StreetAccount'>> = {
  refusal: ({ reference, day, trades, accounts }) =>
    refuseIf(reference.members.has(STREET), 'not-a-new-log', `the log has an account ${STREET} already`) ??
    refuseIf(
      day.latest !== undefined || trades.cusips().length + accounts.cusips().length > 0,
      'not-a-new-log',
      "the log holds a market's days, trades or positions, so it cannot become one firm's own",
    ),
  outcomes: (_books, { settlesOnTime }) => [
    {
      type: 'MemberRegistered',
      member: STREET,
      name: 'Everyone else',
      creditRating: 1,
      affiliatedIssuers: [],
      idNetAgency: false,
    },
    { type: 'StreetAccountOpened', member: STREET, settlesOnTime },
  ],
};

export const isStreet = ({ memberships }: Books, member: string): Refusal | undefined =>
  refuseIf(member === STREET && memberships.street !== undefined, 'not-a-member', `${STREET} stands for everyone else`);

const adjusted = (rows: readonly { cusip: string; member: string; quantity: number }[]): Iterable<Outcome> =>
  inBlocks(
    rows.filter(({ quantity }) => quantity !== 0).map((row) => ({ ...row, qualified: 0 })),
    (block) => ({ type: 'InventoryAdjusted', rows: block }),
  );

/** As a day opens: each short is given the shares that it lacks, as if a customer had brought them. */
export function supplyShorts({ memberships, accounts, inventory }: Books): Iterable<Outcome> {
  if (!memberships.street?.settlesOnTime) return [];
  return adjusted(
    accounts.cusips().flatMap((cusip) =>
      accounts.positionsIn(cusip).map(({ member, quantity }) => ({
        cusip,
        member,
        quantity: Math.max(0, -quantity - inventory.free(cusip, member)),
      })),
    ),
  );
}

/** After a cycle: what the longs received goes on to their customers, so that it is not taken for the firm's own in a default. */
export function passOnReceipts({ memberships }: Books, plans: readonly CyclePlan[]): Iterable<Outcome> {
  if (!memberships.street?.settlesOnTime) return [];
  return adjusted(
    plans.flatMap(({ cusip, places, loans }) =>
      loans.length > 0
        ? []
        : places.map(({ claim, fromDeliveries }) => ({ cusip, member: claim.member, quantity: -fromDeliveries })),
    ),
  );
}
