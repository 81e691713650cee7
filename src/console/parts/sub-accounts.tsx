import type { Query } from '../api.ts';
import { useReport } from './loading.tsx';
import { ReportTable } from './table.tsx';

/** D is flat whenever the books can be seen, so it is shown by what has passed through it. */
export function SubAccounts({ query }: { query: Query }) {
  const flow = useReport('borrow-flow', query).value;
  return (
    <>
      <ReportTable id="sub-accounts" query={query} />
      <p class="muted">
        A member's ordinary positions are in sub-account A. When it lends shares to the house, it goes short in D, which
        it covers at once, and long in C until it gets them back.
      </p>
      {flow?.total === 0 ? (
        <p class="muted">Nothing has passed through D, the lenders' short, on this day.</p>
      ) : (
        <>
          <h3>Through D, the lenders' short: borrowed, and covered at once</h3>
          <ReportTable id="borrow-flow" query={query} />
        </>
      )}
    </>
  );
}
