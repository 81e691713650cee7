import { useState } from 'preact/hooks';
import { save } from '../api.ts';
import { Failure } from '../parts/loading.tsx';
import { heading } from '../parts/table.tsx';

/** A scenario as it is typed. The server is the judge of it. */
export interface Draft {
  readonly description?: string;
  readonly from?: string | number;
  readonly through?: string;
  readonly changes: readonly Change[];
}
type Change = Readonly<Record<string, unknown>>;

const CHANGES: Record<string, { title: string; fields: string[]; start?: Change }> = {
  shockPrice: { title: 'Shock prices', fields: ['percent', 'cusip', 'class', 'date'], start: { percent: '-20' } },
  default: { title: 'A member defaults', fields: ['member', 'date'] },
  amendRulebook: { title: 'Amend the rulebook', fields: ['set'], start: { set: { settlementCycle: 1 } } },
  lendInventory: { title: 'Lend inventory', fields: ['percent', 'member'], start: { percent: '50' } },
  omit: { title: 'Leave submissions out', fields: ['type', 'member', 'cusip', 'id'] },
  add: {
    title: 'Add a submission',
    fields: ['date', 'before', 'submission'],
    start: { submission: { type: 'DepositoryMovement', member: '', cusip: '', quantity: 100 } },
  },
};

const CHOICES: Record<string, string[]> = {
  class: ['equity', 'etp', 'uit', 'mutual-fund', 'corporate-bond', 'municipal-bond'],
  before: ['night', 'day', 'close'],
};

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export function draftOf(text: string): Draft | undefined {
  const value = parsed(text);
  if (typeof value !== 'object' || value === null || !('changes' in value) || !Array.isArray(value.changes))
    return undefined;
  return value.changes.every((change) => typeof change === 'object' && change !== null)
    ? { ...value, changes: value.changes }
    : undefined;
}

function Field({ name, value, set }: { name: string; value: unknown; set: (value: unknown) => void }) {
  const text = typeof value === 'object' ? JSON.stringify(value) : String(value ?? '');
  const typed = ({ currentTarget }: { currentTarget: { value: string } }) =>
    set(currentTarget.value.trim() || undefined);
  if (name === 'set' || name === 'submission') {
    return (
      <label>
        {heading(name)} (JSON)
        <textarea rows={2} value={text} onChange={({ currentTarget }) => set(parsed(currentTarget.value))} />
      </label>
    );
  }
  if (name in CHOICES) {
    return (
      <label>
        {heading(name)}
        <select value={text} onChange={typed}>
          {['', ...CHOICES[name]].map((choice) => (
            <option value={choice}>{choice}</option>
          ))}
        </select>
      </label>
    );
  }
  return (
    <label>
      {heading(name)}
      <input
        size={11}
        value={text}
        placeholder={/^(date|from|through)$/.test(name) ? 'YYYY-MM-DD' : undefined}
        onInput={typed}
      />
    </label>
  );
}

export function ScenarioForm({ initial, onRun }: { initial: Draft; onRun: (draft: Draft) => void }) {
  const [draft, setDraft] = useState(initial);
  const [problem, setProblem] = useState<Error>();
  const setChanges = (changes: readonly Change[]): void => setDraft({ ...draft, changes });

  async function load({ currentTarget }: { currentTarget: HTMLInputElement }): Promise<void> {
    const loaded = draftOf((await currentTarget.files?.[0]?.text()) ?? '');
    setProblem(loaded ? undefined : new Error('That file is not a scenario: it needs "from" and a list of "changes".'));
    if (loaded) setDraft(loaded);
  }

  function run(event: Event): void {
    event.preventDefault();
    onRun(draft);
  }

  return (
    <form class="stack" onSubmit={run}>
      <div class="row">
        <Field
          name="from"
          value={draft.from}
          set={(from) => setDraft({ ...draft, from: /^\d+$/.test(String(from)) ? Number(from) : String(from ?? '') })}
        />
        <Field
          name="through"
          value={draft.through}
          set={(through) => setDraft({ ...draft, through: through === undefined ? undefined : String(through) })}
        />
        <span class="muted">From is a day or a log position. Fields left blank take their defaults.</span>
      </div>
      {draft.changes.map((change, index) => (
        <fieldset class="row">
          <legend>{CHANGES[String(change.change)]?.title ?? String(change.change)}</legend>
          {CHANGES[String(change.change)]?.fields?.map((name) => (
            <Field
              name={name}
              value={change[name]}
              set={(value) => setChanges(draft.changes.with(index, { ...change, [name]: value }))}
            />
          ))}
          <button type="button" onClick={() => setChanges(draft.changes.toSpliced(index, 1))}>
            Remove
          </button>
        </fieldset>
      ))}
      <div class="row">
        {Object.entries(CHANGES).map(([change, { title, start }]) => (
          <button type="button" onClick={() => setChanges([...draft.changes, { change, ...start }])}>
            + {title}
          </button>
        ))}
      </div>
      <div class="row">
        <button type="submit" class="primary">
          Run
        </button>
        <button
          type="button"
          onClick={() =>
            save('scenario.json', new Blob([`${JSON.stringify(draft, undefined, 2)}\n`], { type: 'application/json' }))
          }
        >
          Save as JSON
        </button>
        <label>
          Load JSON
          <input type="file" accept=".json,application/json" onChange={load} />
        </label>
      </div>
      {problem && <Failure error={problem} />}
    </form>
  );
}
