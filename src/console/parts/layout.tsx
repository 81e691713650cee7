import type { ComponentChildren } from 'preact';
import type { Marking } from '../../../projections/settlement-day.ts';
import type { ReportPage } from '../../server/jobs/report-pages.ts';
import { go } from '../place.ts';
import { type Load, useAnswer } from './loading.tsx';
import { heading } from './table.tsx';

export const Card = ({ title, children }: { title?: string; children: ComponentChildren }) => (
  <section class="card">
    {title && <h2>{title}</h2>}
    {children}
  </section>
);

export const Markings = ({ markings }: { markings: readonly Marking[] }) =>
  markings.map(({ kind, note }) => (
    <p class={`marking ${kind}`} role="note">
      <strong>{heading(kind)} data.</strong> {note}
    </p>
  ));

export const useDays = (): Load<ReportPage> => useAnswer('reports/days', { limit: 100_000 });

export const datesOf = (days: ReportPage | undefined): string[] => days?.rows.map(({ date }) => String(date)) ?? [];

export function DayPicker({
  dates,
  date,
  blank,
}: {
  dates: readonly string[];
  date: string | undefined;
  blank?: string;
}) {
  return (
    <label>
      Day
      <select value={date ?? ''} onChange={({ currentTarget }) => go({ date: currentTarget.value, at: undefined })}>
        {blank && <option value="">{blank}</option>}
        {dates.map((each) => (
          <option value={each}>{each}</option>
        ))}
      </select>
    </label>
  );
}

export const Tabs = ({ names, chosen }: { names: readonly string[]; chosen: string }) => (
  <div class="row">
    {names.map((tab) => (
      <button type="button" aria-pressed={tab === chosen} onClick={() => go({ tab })}>
        {heading(tab)}
      </button>
    ))}
  </div>
);

/** Text fields whose values go into the URL together. */
export function Filters({
  fields,
  values,
  action,
}: {
  fields: Readonly<Record<string, string>>;
  values: Readonly<Record<string, string | undefined>>;
  action: string;
}) {
  function apply(event: Event & { currentTarget: HTMLFormElement }): void {
    event.preventDefault();
    go(Object.fromEntries([...new FormData(event.currentTarget)].map(([name, value]) => [name, String(value).trim()])));
  }
  return (
    <form class="row" onSubmit={apply} key={JSON.stringify(Object.keys(fields).map((name) => values[name]))}>
      {Object.entries(fields).map(([name, label]) => (
        <label>
          {label}
          <input name={name} defaultValue={values[name]} size={16} />
        </label>
      ))}
      <button type="submit">{action}</button>
    </form>
  );
}

export interface Bar {
  readonly label: ComponentChildren;
  readonly figure: string;
  /** Laid end to end, each with its class. */
  readonly parts: readonly (readonly [kind: string, size: number])[];
  /** A dashed line under the bar, with these words. */
  readonly cutAfter?: string;
}

export function Bars({ bars }: { bars: readonly Bar[] }) {
  const longest = Math.max(...bars.map(({ parts }) => parts.reduce((total, [, size]) => total + size, 0))) || 1;
  return (
    <div class="bars">
      {bars.map(({ label, figure, parts, cutAfter }) => (
        <>
          <span>{label}</span>
          <span class="track">
            {parts.map(
              ([kind, size]) =>
                size > 0 && (
                  <span
                    class={kind}
                    style={{ width: `${(100 * size) / longest}%`, minWidth: kind === 'blank' ? '0' : '2px' }}
                  />
                ),
            )}
          </span>
          <span class="figure">{figure}</span>
          {cutAfter && <span class="cut">{cutAfter}</span>}
        </>
      ))}
    </div>
  );
}
