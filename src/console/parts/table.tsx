import type { ComponentChildren } from 'preact';
import { useContext } from 'preact/hooks';
import { counted, csvCell, grouped, isNumeric, shown } from '../../reports/cells.ts';
import type { Column, ColumnKind, ReportRow } from '../../reports/report.ts';
import type { ReportPage } from '../../server/jobs/report-pages.ts';
import { download, type Query, save } from '../api.ts';
import { useDownloadName } from '../download-name.ts';
import { go, href, usePlace } from '../place.ts';
import { OwnMember } from '../roles.ts';
import { TERMS } from '../terms.ts';
import { tradesBehind } from '../trades-behind.ts';
import { Action, Loaded, useAnswer } from './loading.tsx';

/** `markToMarket` as "Mark to market". */
export function heading(name: string): string {
  const words = name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`).replaceAll('-', ' ');
  return (words.charAt(0).toUpperCase() + words.slice(1))
    .replace(/\b(cusip|cns|id)\b/gi, (word) => word.toUpperCase())
    .replace(/^(Sub|Buy|Add|Family|P) /, '$1-')
    .replace(/([a-z])(\d)/, '$1 $2')
    .replace('What if', 'What-if')
    .replace('ID net', 'ID Net')
    .replace(/^Position$/, 'Log position');
}

type Links = Readonly<Record<string, (cell: string, row: ReportRow) => string | false>>;

/** A member or a security leads to its own page, on the same day. */
function usualLinks(date: string | undefined, own: string | undefined): Links {
  const member = (cell: string) => (own ?? cell) === cell && href('member', { member: cell, date });
  const security = (cusip: string): string => href('security', { cusip, date });
  return { member, deliverer: member, receiver: member, buyer: member, seller: member, cusip: security };
}

/** The reports whose rows are positions, each of which leads to its trades. */
const POSITIONS = new Set(['positions', 'aged-fails', 'projection']);

interface TableProps {
  /** Names the table in the URL, and its CSV file. */
  readonly id: string;
  readonly pageRows?: number;
  readonly links?: Links;
  readonly empty?: string;
  /** Marks the row that the rest of the page is about. */
  readonly current?: (row: ReportRow) => boolean;
  /** Where a row's trades are. */
  readonly trades?: (row: ReportRow) => string;
}

function usePaging({ id, pageRows = 20 }: TableProps, firstSort?: string) {
  const { params } = usePlace();
  return {
    sort: params[`${id}.sort`] ?? firstSort,
    offset: Math.max(0, Math.trunc(Number(params[`${id}.offset`])) || 0),
    limit: pageRows,
  };
}

interface GridProps extends TableProps, ReturnType<typeof usePaging> {
  readonly columns: readonly Column[];
  readonly rows: readonly ReportRow[];
  readonly total: number;
  readonly exportAll: () => unknown;
}

function Grid({ id, columns, rows, total, sort, offset, limit, links, empty, current, trades, exportAll }: GridProps) {
  const linkOf = { ...usualLinks(usePlace().params.date, useContext(OwnMember)), ...links };
  if (total === 0) return <p class="muted">{empty ?? 'Nothing to show.'}</p>;
  const explained = columns.filter(({ name }) => TERMS[name]);
  const order = (name: string) => (sort === name ? 'ascending' : sort === `-${name}` ? 'descending' : undefined);
  const turn = (to: number) => () => go({ [`${id}.offset`]: Math.max(0, to) || undefined });

  function cell(column: Column, row: ReportRow): ComponentChildren {
    const full = shown(column, row[column.name]);
    const text = column.name === 'seal' ? `${full.slice(0, 12)}…` : full;
    const link = text !== '' && linkOf[column.name]?.(String(row[column.name]), row);
    return (
      <td class={isNumeric(column) ? 'number' : text.length > 45 ? 'long' : undefined}>
        {link ? <a href={link}>{text}</a> : text}
      </td>
    );
  }

  return (
    <div>
      <div class="scroll">
        <table data-table={id} aria-label={heading(id)}>
          <thead>
            <tr>
              {columns.map((column) => (
                <th scope="col" class={isNumeric(column) ? 'number' : undefined} aria-sort={order(column.name)}>
                  <button
                    type="button"
                    class="sorter"
                    title={TERMS[column.name]}
                    onClick={() =>
                      go({
                        [`${id}.sort`]: sort === column.name ? `-${column.name}` : column.name,
                        [`${id}.offset`]: undefined,
                      })
                    }
                  >
                    {heading(column.name)}
                    {{ ascending: '\u00a0↑', descending: '\u00a0↓', none: '' }[order(column.name) ?? 'none']}
                  </button>
                </th>
              ))}
              {trades && <td class="onward" />}
            </tr>
          </thead>
          <tbody>
            {rows.map((row) => (
              <tr aria-current={current?.(row) || undefined}>
                {columns.map((column) => cell(column, row))}
                {trades && (
                  <td class="onward">
                    <a href={trades(row)}>Trades</a>
                  </td>
                )}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <div class="row table-foot">
        <span class="grow">
          {rows.length === total
            ? counted(total, 'row')
            : `${grouped(Math.min(total, offset + 1))} to ${grouped(Math.min(total, offset + limit))} of ${grouped(total)}`}
        </span>
        {rows.length < total && (
          <>
            <button type="button" disabled={offset === 0} onClick={turn(Math.min(offset, total) - limit)}>
              Previous
            </button>
            <button type="button" disabled={offset + limit >= total} onClick={turn(offset + limit)}>
              Next
            </button>
          </>
        )}
        <Action label="CSV" work={exportAll} />
      </div>
      {explained.length > 0 && (
        <details class="terms">
          <summary>What the columns mean</summary>
          {explained.map(({ name }) => (
            <p>
              <dfn>{heading(name)}.</dfn> {TERMS[name]}
            </p>
          ))}
        </details>
      )}
    </div>
  );
}

/** A report, sorted and paged by the server. */
export function ReportTable(
  props: TableProps & {
    report?: string;
    query?: Query;
    sort?: string;
    hide?: readonly string[];
    /** Only these columns, in this order. */
    show?: readonly string[];
    /** Leaves out the columns that have nothing on this page. */
    hidesBlank?: boolean;
  },
) {
  const { id, report = id, query, hide = [], show, hidesBlank } = props;
  const paging = usePaging(props, props.sort);
  const nameOf = useDownloadName();
  const exportAll = (date: string | null) =>
    download(nameOf(report, 'csv', date), `reports/${report}`, { ...query, sort: paging.sort, format: 'csv' });
  return (
    <Loaded load={useAnswer<ReportPage>(`reports/${report}`, { ...query, ...paging })}>
      {({ columns, rows, total, notes, date, position }) => (
        <>
          <Grid
            {...props}
            {...paging}
            columns={
              show?.flatMap((wanted) => columns.filter(({ name }) => name === wanted)) ??
              columns.filter(
                ({ name }) => !hide.includes(name) && !(hidesBlank && rows.every((row) => row[name] === null)),
              )
            }
            trades={POSITIONS.has(report) ? (row) => tradesBehind({ ...query, ...row }, { date, position }) : undefined}
            rows={rows}
            total={total}
            exportAll={() => exportAll(date)}
          />{' '}
          {notes.map((note) => (
            <p class="muted">{note}</p>
          ))}
        </>
      )}
    </Loaded>
  );
}

/** Rows that are already here. */
export function DataTable(
  props: TableProps & { kinds: Readonly<Record<string, ColumnKind>>; rows: readonly ReportRow[]; date?: string },
) {
  const [paging, nameOf] = [usePaging(props), useDownloadName()];
  const columns = Object.entries(props.kinds).map(([name, kind]) => ({ name, kind }));
  const by = columns.find(({ name }) => name === paging.sort?.replace(/^-/, ''));
  const direction = paging.sort === by?.name ? 1 : -1;
  const rows = by
    ? props.rows.toSorted(
        ({ [by.name]: a }, { [by.name]: b }) =>
          direction * (isNumeric(by) ? Number(a) - Number(b) : String(a ?? '').localeCompare(String(b ?? ''))),
      )
    : props.rows;
  function exportAll(): void {
    const quoted = (text: string): string => (/[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
    const lines = [
      columns.map(({ name }) => name),
      ...rows.map((row) => columns.map((column) => quoted(csvCell(column, row[column.name])))),
    ];
    save(nameOf(props.id, 'csv', props.date), new Blob([`${lines.join('\n')}\n`], { type: 'text/csv' }));
  }
  return (
    <Grid
      {...props}
      {...paging}
      columns={columns}
      rows={rows.slice(paging.offset, paging.offset + paging.limit)}
      total={rows.length}
      exportAll={exportAll}
    />
  );
}
