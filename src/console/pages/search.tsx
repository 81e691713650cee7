// One box finds a security, a member, a trade or a warehouse item.
import type { ReportRow } from '../../reports/report.ts';
import type { ReportPage } from '../../server/jobs/report-pages.ts';
import { ApiError, ask, type Query } from '../api.ts';
import { Card } from '../parts/layout.tsx';
import { Loaded, useWork } from '../parts/loading.tsx';
import { ReportTable } from '../parts/table.tsx';
import { href, Redirect, usePlace } from '../place.ts';

interface Kind {
  readonly title: string;
  readonly report: string;
  /** The parameter that takes the text. */
  readonly by: string;
  /** The columns that name a row. The first leads to its page. */
  readonly names: readonly string[];
  readonly page: (name: string) => string;
}

const KINDS: readonly Kind[] = [
  {
    title: 'Securities',
    report: 'securities',
    by: 'search',
    names: ['cusip', 'symbol'],
    page: (cusip) => href('security', { cusip }),
  },
  {
    title: 'Members',
    report: 'members',
    by: 'search',
    names: ['member'],
    page: (member) => href('member', { member }),
  },
  {
    title: 'Trades',
    report: 'trades',
    by: 'tradeId',
    names: ['tradeId'],
    page: (tradeId) => href('trades', { tradeId }),
  },
  {
    title: 'Warehouse items',
    report: 'obligations',
    by: 'search',
    names: ['id'],
    page: (item) => href('warehouse', { item }),
  },
];

/** Exact matches come first, so a few rows tell whether there is only one. */
const ROWS = 10;

interface Found extends Kind {
  readonly query: Query;
  readonly rows: readonly ReportRow[];
}

async function find(kind: Kind, text: string): Promise<Found> {
  const query = { [kind.by]: text };
  try {
    return { ...kind, query, rows: (await ask<ReportPage>(`reports/${kind.report}`, { ...query, limit: ROWS })).rows };
  } catch (error) {
    // Text that cannot be an id finds no trade, and may still find the rest.
    if (error instanceof ApiError && error.status === 400) return { ...kind, query, rows: [] };
    throw error;
  }
}

/** The page of the one thing that bears this very name, if only one does. */
function onlyPage(found: readonly Found[], text: string): string | undefined {
  const pages = found.flatMap(({ rows, names, page }) =>
    rows
      .filter((row) => names.some((name) => String(row[name] ?? '').toLowerCase() === text.toLowerCase()))
      // A symbol means the CUSIP that has it now.
      .filter((row) => !row.replacedBy || String(row.cusip).toLowerCase() === text.toLowerCase())
      .map((row) => page(String(row[names[0]]))),
  );
  return new Set(pages).size === 1 ? pages[0] : undefined;
}

function Results({ found, text }: { found: readonly Found[]; text: string }) {
  const only = onlyPage(found, text);
  if (only) return <Redirect to={only} />;
  if (found.length === 0) return <p>No symbol, CUSIP, member, trade ID or control number matches.</p>;
  return found.map(({ title, report, query, names, page }) => (
    <Card title={title}>
      <ReportTable
        id={report}
        query={query}
        pageRows={ROWS}
        hidesBlank
        links={{ [names[0]]: page, replacedBy: page }}
      />
    </Card>
  ));
}

function Matches({ text }: { text: string }) {
  return (
    <Loaded load={useWork(text, () => Promise.all(KINDS.map((kind) => find(kind, text))))} waiting="Searching…">
      {(found) => <Results found={found.filter(({ rows }) => rows.length > 0)} text={text} />}
    </Loaded>
  );
}

export function Search() {
  const { text } = usePlace().params;
  return (
    <>
      <h1>
        Search <small>{text}</small>
      </h1>
      {text && <Matches key={text} text={text} />}
    </>
  );
}

export function SearchBox() {
  function submit(event: Event & { currentTarget: HTMLFormElement }): void {
    event.preventDefault();
    const text = String(new FormData(event.currentTarget).get('text')).trim();
    event.currentTarget.reset();
    if (text) location.assign(href('search', { text }));
  }
  return (
    <form class="search" onSubmit={submit}>
      <input type="search" name="text" aria-label="Search" placeholder="Symbol, member, trade, control no." />
    </form>
  );
}
