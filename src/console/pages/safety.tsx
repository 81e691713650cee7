// The first question of every visitor: is the house safe today?
import { counted, grouped } from '../../reports/cells.ts';
import type { StressResult } from '../../risk/stress.ts';
import type { ReportPage } from '../../server/jobs/report-pages.ts';
import { PAGE_ROWS } from '../../server/limits.ts';
import type { Session } from '../../server/routes/operations.ts';
import { ask, type Query } from '../api.ts';
import { Loaded, useWork } from '../parts/loading.tsx';
import { href } from '../place.ts';
import { may } from '../roles.ts';
import { isShort } from './risk/liquidity.tsx';

interface Check {
  readonly title: string;
  readonly isBad: boolean;
  readonly figure: string;
  readonly words: string;
  readonly link: string;
}

/** The SEC's last deadline for closing out a fail. */
const OLD_FAIL_DAYS = 13;

const report = (name: string, query: Query) => ask<ReportPage>(`reports/${name}`, query);
const dollars = (amount: unknown): string => `$${grouped(Math.round(Number(amount)))}`;

async function deficits(date: string): Promise<Check> {
  const { rows } = await report('fund-history', { from: date, through: date, sort: '-deficit', limit: PAGE_ROWS.most });
  const short = rows.filter(({ deficit }) => Number(deficit) > 0);
  return {
    ...{
      title: 'Deficits',
      isBad: short.length > 0,
      link: href('risk', { date, member: short[0] && String(short[0].member) }),
    },
    figure: dollars(short.reduce((total, { deficit }) => total + Number(deficit), 0)),
    words:
      short.length === 0
        ? 'No deposit is under its requirement.'
        : `${counted(short.length, 'member has', 'members have')} less on deposit than required, and must pay by morning. The largest call is ${dollars(short[0].deficit)}, on ${short[0].member}.`,
  };
}

/** A role that may not run stress tests gets the figure that the house discloses. */
async function stress(date: string, session: Session): Promise<Check> {
  const title = 'Largest stress loss';
  if (!may(session, 'analyse')) {
    const [{ coverOneLoss, fundRequired }] = (await report('disclosure', { date })).rows;
    if (coverOneLoss === null) throw new Error("The log's prices hold no three-day move to take.");
    const words = `That is one member's loss beyond its own deposit, against a required fund of ${dollars(fundRequired)}.`;
    return {
      title,
      words,
      isBad: Number(coverOneLoss) > Number(fundRequired),
      figure: dollars(coverOneLoss),
      link: href('risk', { tab: 'disclosure', date }),
    };
  }
  const result = await ask<StressResult>('stress-tests', {}, { date });
  const { members, uncovered, resources, covered, shock } = result.coverOne;
  const suspect =
    !covered && result.withoutSuspectMoves?.coverOne.covered
      ? ' Without the suspect moves in price, it would be covered.'
      : '';
  return {
    ...{ title, isBad: !covered, figure: dollars(uncovered), link: href('risk', { tab: 'stress', date }) },
    words:
      Number(uncovered) === 0
        ? "Under the worst moves in the log's prices, no member would lose more than its own deposit."
        : `That is the loss of ${members[0]} beyond its own deposit, if prices moved as from ${shock}. The rest of the fund, ${dollars(resources)}, ${covered ? 'covers' : 'does not cover'} it.${suspect}`,
  };
}

async function liquidity(date: string): Promise<Check> {
  const {
    rows: [largest],
    headline,
    notes,
  } = await report('liquidity', { date, limit: 1 });
  if (!largest || notes.some((note) => note.includes('too large'))) throw new Error(notes[0] ?? 'No member is active.');
  return {
    ...{
      title: 'Cash needed in a default',
      isBad: isShort(headline),
      figure: dollars(largest.cashNeeded),
      link: href('risk', { tab: 'liquidity', date }),
    },
    words: headline ?? 'That is the most that the house would have to find in your place.',
  };
}

async function oldestFails(date: string): Promise<Check> {
  const {
    rows: [oldest],
    total,
  } = await report('aged-fails', { date, sort: '-age', limit: 1 });
  return {
    ...{ title: 'Oldest fail', isBad: Number(oldest?.age) >= OLD_FAIL_DAYS, link: href('fails', { date }) },
    figure: oldest ? counted(Number(oldest.age), 'day') : 'None',
    words: oldest
      ? `${oldest.member} has not delivered ${grouped(Number(oldest.quantity))} of ${oldest.symbol ?? oldest.cusip}. In all, ${counted(total, 'short is', 'shorts are')} open.`
      : 'No short is open.',
  };
}

/** A default is shown only while its close-out lasts. */
async function defaults(date: string): Promise<Check[]> {
  const { rows } = await report('defaults', { date });
  return rows
    .filter(({ closedOut }) => !closedOut)
    .map(({ member, date: since, loss }) => ({
      ...{ title: `Default of ${member}`, isBad: true, link: href('risk', { tab: 'defaults', date }) },
      figure: dollars(loss),
      words: `It defaulted on ${since}, and is being closed out. That is the cash that the house has paid so far.`,
    }));
}

/** What cannot be worked out is said to be unknown, and never taken for good news. */
const orUnknown = (title: string, check: Promise<Check>): Promise<Check> =>
  check.catch((error: Error) => ({ title, isBad: false, figure: 'Unknown', words: error.message, link: href('risk') }));

export function Safety({ date, session }: { date: string; session: Session }) {
  const load = useWork(date, () =>
    Promise.all([
      may(session, 'audit') ? defaults(date) : [],
      orUnknown('Deficits', deficits(date)),
      ...(may(session, 'audit') ? [orUnknown('Largest stress loss', stress(date, session))] : []),
      orUnknown('Cash needed in a default', liquidity(date)),
      orUnknown('Oldest fail', oldestFails(date)),
    ]),
  );
  return (
    <>
      <h1>
        {session.member ? `Where ${session.member} stands` : 'Is the house safe?'} <small>At the close of {date}</small>
      </h1>
      <Loaded load={load} waiting="Checking the books…">
        {(checks) => (
          <nav class="checks" aria-label="Safety">
            {checks
              .flat()
              .toSorted((a, b) => Number(b.isBad) - Number(a.isBad))
              .map(({ title, isBad, figure, words, link }) => (
                <a class={isBad ? 'card alarm' : 'card'} href={link}>
                  <span>
                    {title}
                    {isBad && ': needs attention'}
                  </span>
                  <strong>{figure}</strong>
                  <span>{words}</span>
                </a>
              ))}
          </nav>
        )}
      </Loaded>
    </>
  );
}
