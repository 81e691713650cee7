import { useState } from 'preact/hooks';
import type { Change as Known } from '../../../what-if/scenario.ts';
import { save } from '../../api.ts';
import { Failure } from '../../parts/loading.tsx';
import { heading } from '../../parts/table.tsx';
import { type Change, type Draft, draftOf, fieldName, parsed, sweepableIn, type Trial } from './draft.ts';

interface Form {
  readonly title: string;
  readonly fields: readonly string[];
  readonly start?: Change;
}

/** Keyed by the server's own kinds, so that a new one cannot be left out. */
const CHANGES: Record<Known['change'], Form> = {
  shockPrice: { title: 'Shock prices', fields: ['percent', 'cusip', 'class', 'date'], start: { percent: '-20' } },
  default: { title: 'A member defaults', fields: ['member', 'date'] },
  meetCalls: { title: 'Members meet their calls', fields: ['member'] },
  amendRulebook: { title: 'Amend the rulebook', fields: ['set'], start: { set: { settlementCycle: 1 } } },
  adoptRevision: { title: 'Adopt the latest revision', fields: [] },
  lendInventory: { title: 'Lend inventory', fields: ['percent', 'member'], start: { percent: '50' } },
  shift: {
    title: 'Shift submissions',
    fields: ['type', 'days', 'member'],
    start: { type: 'DepositoryMovement', days: -1 },
  },
  omit: { title: 'Leave submissions out', fields: ['type', 'member', 'cusip', 'id'] },
  add: {
    title: 'Add a submission',
    fields: ['date', 'before', 'submission'],
    start: { submission: { type: 'DepositoryMovement', member: '', cusip: '', quantity: 100 } },
  },
};

const formOf = ({ change }: Change): Form =>
  Object.entries(CHANGES).find(([kind]) => kind === change)?.[1] ?? { title: String(change), fields: [] };

/** A whole number where the text is one. */
const numbered = (text: unknown): string | number =>
  /^-?[1-9]\d*$|^0$/.test(String(text)) ? Number(text) : String(text ?? '');

const CHOICES: Record<string, string[]> = {
  class: ['equity', 'etp', 'uit', 'mutual-fund', 'corporate-bond', 'municipal-bond'],
  before: ['night', 'day', 'close'],
};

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
      {' '}
      {name === 'cusip' ? 'Symbol or CUSIP' : heading(name)}{' '}
      <input
        size={name === 'type' ? 20 : 11}
        value={text}
        placeholder={/^(date|from|through)$/.test(name) ? 'YYYY-MM-DD' : undefined}
        onInput={typed}
      />
    </label>
  );
}

export function ScenarioForm({ initial, onRun }: { initial: Trial; onRun: (trial: Trial) => void }) {
  const [draft, setDraft] = useState<Draft>(initial.scenario);
  const [swept, setSwept] = useState(initial.sweep);
  const [values, setValues] = useState(initial.values);
  const sweepable = sweepableIn(draft);
  const sweep = sweepable.find((field) => field === swept || fieldName(field) === swept);
  const [problem, setProblem] = useState<Error>();
  const setChanges = (changes: readonly Change[]): void => setDraft({ ...draft, changes });

  async function load({ currentTarget }: { currentTarget: HTMLInputElement }): Promise<void> {
    const loaded = draftOf((await currentTarget.files?.[0]?.text()) ?? '');
    setProblem(loaded ? undefined : new Error('That file is not a scenario: it needs "from" and a list of "changes".'));
    if (loaded) setDraft(loaded);
  }

  function run(event: Event): void {
    event.preventDefault();
    onRun({ scenario: draft, sweep, values });
  }

  return (
    <form class="stack" onSubmit={run}>
      <div class="row">
        <Field name="from" value={draft.from} set={(from) => setDraft({ ...draft, from: numbered(from) })} />
        <Field
          name="through"
          value={draft.through}
          set={(through) => setDraft({ ...draft, through: through === undefined ? undefined : String(through) })}
        />
        <span class="muted">From is a day or a log position. Fields left blank take their defaults.</span>
      </div>
      {draft.changes.map((change, index) => (
        <fieldset class="row">
          <legend>{formOf(change).title}</legend>
          {formOf(change).fields.map((name) => (
            <Field
              name={name}
              value={change[name]}
              set={(value) =>
                setChanges(draft.changes.with(index, { ...change, [name]: name === 'days' ? numbered(value) : value }))
              }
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
      {sweepable.length > 0 && (
        <div class="row">
          <label>
            Sweep
            <select value={sweep ?? ''} onChange={({ currentTarget }) => setSwept(currentTarget.value)}>
              <option value="">nothing: run it once</option>
              {sweepable.map((field) => (
                <option value={field}>
                  {formOf(draft.changes[Number.parseInt(field, 10)]).title}: {fieldName(field)}
                </option>
              ))}
            </select>
          </label>
          {sweep && (
            <label>
              over the values
              <input
                size={28}
                required
                placeholder="-10, -30, -50"
                value={values ?? ''}
                onInput={({ currentTarget }) => setValues(currentTarget.value)}
              />
            </label>
          )}
        </div>
      )}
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
