import type { ComponentChildren } from 'preact';
import type { Marking } from '../../../projections/settlement-day.ts';
import type { ReportCell } from '../../reports/report.ts';
import type { ReportPage } from '../../server/jobs/report-pages.ts';
import { inPlainWords } from '../api.ts';
import { go } from '../place.ts';
import { type Load, useReport } from './loading.tsx';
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

export const Notes = ({ notes }: { notes: readonly string[] }) => notes.map((note) => <p class="muted">{note}</p>);

/** What must be said above an answer that did not happen. The page already has the log's own markings. */
export const Caveats = ({ markings, warnings }: { markings: readonly Marking[]; warnings: readonly string[] }) => (
  <>
    <Markings markings={markings.filter(({ kind }) => kind === 'hypothetical')} />
    {warnings.length > 0 && (
      <div class="marking" role="alert">
        {warnings.map((warning) => (
          <div>{inPlainWords(warning)}</div>
        ))}
      </div>
    )}
  </>
);

export const useDays = (): Load<ReportPage> => useReport('days');

export const datesOf = (days: ReportPage | undefined): string[] => days?.rows.map(({ date }) => String(date)) ?? [];

export const valuesOf = ({ rows }: ReportPage, column: string): ReportCell[] => rows.map((row) => row[column]);

/** Chooses one parameter of the URL. */
export function Picker({
  label,
  name,
  value = '',
  choices,
  clears,
}: {
  label: string;
  name: string;
  value: string | undefined;
  choices: readonly (readonly [value: string, text: string])[];
  /** A parameter that the choice makes void. */
  clears?: string;
}) {
  const pick = (picked: string): void => go({ [name]: picked, ...(clears && { [clears]: undefined }) });
  return (
    <label>
      {label}
      <select value={value} onChange={({ currentTarget }) => pick(currentTarget.value)}>
        {choices.map(([each, text]) => (
          <option value={each}>{text}</option>
        ))}
      </select>
    </label>
  );
}

/** With one member there is nothing to choose. */
export function MemberPicker({ members, member }: { members: readonly string[]; member: string | undefined }) {
  const names = new Map(useReport('members').value?.rows.map((row) => [row.member, row.name]));
  const choices = members.toSorted().map((each) => [each, `${each} ${names.get(each) ?? ''}`] as const);
  return members.length > 1 ? <Picker label="Member" name="member" value={member} choices={choices} /> : null;
}

export function DayPicker({
  dates,
  date,
  blank,
}: {
  dates: readonly string[];
  date: string | undefined;
  blank?: string;
}) {
  // The chosen day shows while the others are still on their way.
  const offered = dates.length === 0 && date ? [date] : dates;
  const choices = [
    ...(blank ? [['', dates.length > 0 ? `${blank} (last close ${dates.at(-1)})` : blank] as const] : []),
    ...offered.map((each) => [each, each] as const),
  ];
  return <Picker label="Day" name="date" value={date} choices={choices} clears="at" />;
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
  hints,
  action,
}: {
  fields: Readonly<Record<string, string>>;
  values: Readonly<Record<string, string | undefined>>;
  /** What a field shows while it is empty. */
  hints?: Readonly<Record<string, string>>;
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
          <input name={name} defaultValue={values[name]} placeholder={hints?.[name]} size={12} />
        </label>
      ))}
      <button type="submit">{action}</button>
    </form>
  );
}

export const Sentences = ({ title, sentences }: { title: string; sentences: readonly string[] }) =>
  sentences.length === 0 ? null : (
    <Card title={title}>
      <ul>
        {sentences.map((sentence) => (
          <li>{sentence}</li>
        ))}
      </ul>
    </Card>
  );
