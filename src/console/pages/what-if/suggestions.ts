// Ready-made what-ifs, from the open log's own days, members and rules.
import type { MarginExplanation } from '../../../explain/margin.ts';
import type { RulebookInForce } from '../../../reports/rulebook.ts';
import type { REVISION } from '../../../rules/rulebook/edition.ts';
import type { ReportPage } from '../../../server/jobs/report-pages.ts';
import type { Scenario } from '../../../what-if/scenario.ts';
import { ask } from '../../api.ts';
import type { Trial } from './draft.ts';

export interface Suggestion extends Trial {
  readonly title: string;
  readonly why: string;
  readonly scenario: Scenario;
}

/** The rules are not bundled, so the type holds this copy to theirs. */
const LATEST_REVISION: typeof REVISION = 3;

/** Enough for a close-out to meet recorded prices, and few enough to run at once. */
const DAYS = 5;

/** The member with the largest requirement, hit in the security that adds most to it. */
async function aboutLargestMember(from: string, eve: string | undefined): Promise<Suggestion[]> {
  const date = eve ?? from;
  const [largest] = (await ask<ReportPage>('reports/clearing-fund', { date, sort: '-required', limit: 1 })).rows;
  if (!largest) return [];
  const member = String(largest.member);
  const { securities } = await ask<MarginExplanation>('explanations/margin', { member, date });
  const held = securities.find(({ quantity }) => quantity !== 0);
  if (!held) return [];
  const [name, isLong] = [held.symbol ?? held.cusip, held.quantity > 0];
  const scenario: Scenario = {
    from,
    changes: [
      { change: 'shockPrice', percent: isLong ? '-50' : '100', cusip: held.cusip },
      { change: 'default', member },
    ],
  };
  return [
    {
      title: `${name} ${isLong ? 'halves' : 'doubles'}, and ${member} defaults`,
      why: `${member} has the largest requirement at the close of ${date}, and its ${isLong ? 'long' : 'short'} in ${name} adds most to that.`,
      scenario,
    },
    {
      title: `How far can ${name} ${isLong ? 'fall' : 'rise'}?`,
      why: `A sweep: who bears the default of ${member} as the move grows.`,
      scenario,
      sweep: '0.percent',
      values: isLong ? '-10, -30, -50, -70, -90' : '25, 50, 100, 200, 400',
    },
  ];
}

/** It must end before the log does: the last day has no later movements of shares to bring forward. */
const settlingSooner = (cycle: number, from: string, through: string): Suggestion => ({
  title: `Trades settle on T+${cycle - 1}`,
  why: `A day sooner than T+${cycle}, and members move their shares a day sooner too.`,
  scenario: {
    from,
    through,
    changes: [
      { change: 'amendRulebook', set: { settlementCycle: cycle - 1 } },
      { change: 'shift', type: 'DepositoryMovement', days: -1 },
    ],
  },
});

function aboutRules(
  from: string,
  lastButOne: string | undefined,
  { parameters, revision }: RulebookInForce,
): Suggestion[] {
  const inForce = (sought: string) => parameters.find(({ name }) => name === sought)?.value;
  const cycle = Number(inForce('settlementCycle'));
  const borrows = inForce('stockBorrow.inForce') === true;
  const lend = { change: 'lendInventory', percent: '100' } as const;
  const switchBorrowing = { change: 'amendRulebook', set: { 'stockBorrow.inForce': !borrows } } as const;
  const suggestion = (title: string, why: string, ...changes: Scenario['changes']): Suggestion => ({
    title,
    why,
    scenario: { from, changes },
  });
  return [
    suggestion(
      'All prices fall 20%',
      'Members meet their margin calls. See who pays, and what the fund requires.',
      { change: 'shockPrice', percent: '-20' },
      { change: 'meetCalls' },
    ),
    cycle > 1 && lastButOne !== undefined && lastButOne >= from && settlingSooner(cycle, from, lastButOne),
    borrows &&
      suggestion(
        'Stock Borrow ends',
        'Fewer longs get their shares. Fails may even fall, as lenders keep their shares for their own sales.',
        switchBorrowing,
      ),
    borrows
      ? suggestion('Everybody lends', 'Every member offers all of its free inventory.', lend)
      : suggestion('Stock Borrow is in force', 'Every member offers all of its free inventory.', switchBorrowing, lend),
    revision < LATEST_REVISION &&
      suggestion(`The log adopts revision ${LATEST_REVISION}`, `These days ran under revision ${revision}.`, {
        change: 'adoptRevision',
      }),
  ].filter((each) => each !== false);
}

/** `dates` are the log's closes. The first is passed over where it can be, as nothing is held before it. */
export async function suggestionsFor(dates: readonly string[]): Promise<Suggestion[]> {
  if (dates.length === 0) return [];
  const start = Math.min(dates.length - 1, Math.max(1, dates.length - DAYS));
  const from = dates[start];
  const [members, rulebook] = await Promise.all([
    aboutLargestMember(from, dates[start - 1]),
    ask<RulebookInForce>('rulebook', { date: from }),
  ]);
  return [...members, ...aboutRules(from, dates.at(-2), rulebook)];
}
