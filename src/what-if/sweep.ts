// One scenario over a list of values for one field.
import * as z from 'zod';
import { formatCents, sum, toCents } from '../../events/amounts.ts';
import type { Marking } from '../../projections/settlement-day.ts';
import { InputError } from '../errors.ts';
import type { Log } from '../log/log.ts';
import { readScenario, type Scenario } from './scenario.ts';
import { type WhatIfOptions, type WhatIfResult, whatIf } from './what-if.ts';

export const sweepSchema = z.strictObject({
  /** A field of a change, or a parameter that it sets. Where several have it, `2.percent` means that of `changes[2]`. */
  field: z.string().min(1).max(100),
  values: z.array(z.json()).min(1).max(100),
});
export type Sweep = z.input<typeof sweepSchema>;

/** Over the scenario's days: the averages of fails and of the fund, and the totals of the rest. */
export type SweepRow = Readonly<
  Record<
    | 'value'
    | 'failValue'
    | 'settledValue'
    | 'borrowedValue'
    | 'fundRequired'
    | 'loss'
    | 'ownDeposit'
    | 'house'
    | 'otherMembers',
    string
  >
>;

export interface SweepResult {
  readonly field: string;
  readonly rows: readonly SweepRow[];
  readonly warnings: readonly string[];
  readonly markings: readonly Marking[];
}

const shown = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));

/** The scenario with the field given another value. Text is read as JSON where the field does not hold text. */
function varying(scenario: Scenario, field: string): (value: unknown) => unknown {
  const [, index, name] = /^(?:(\d+)\.)?(.*)$/s.exec(field) ?? [];
  const holderOf = (change: Scenario['changes'][number]): Record<string, unknown> =>
    'set' in change ? change.set : 'submission' in change && name in change.submission ? change.submission : change;
  const meant = scenario.changes.filter(
    (change, at) => Number(index ?? at) === at && name !== 'change' && Object.hasOwn(holderOf(change), name),
  );
  if (meant.length !== 1)
    throw new InputError(
      meant.length === 0
        ? `no change of the scenario has ${field}`
        : `several changes have ${name}; name one, as in 0.${name}`,
    );
  return (value) => {
    const varied = structuredClone(scenario);
    const holder = holderOf(varied.changes[scenario.changes.indexOf(meant[0])]);
    const isJson =
      typeof value === 'string' && typeof holder[name] !== 'string' && /^(true|false|null|-?\d+(\.\d+)?)$/.test(value);
    holder[name] = isJson ? (/\d/.test(value) ? Number(value) : JSON.parse(value)) : value;
    return varied;
  };
}

function rowOf(value: unknown, { days, defaults }: WhatIfResult): SweepRow {
  const total = (amounts: readonly string[], over = 1): string =>
    formatCents(Math.round(sum(amounts, toCents) / Math.max(1, over)));
  return {
    value: shown(value),
    failValue: total(
      days.map((day) => day.failValue.whatIf),
      days.length,
    ),
    settledValue: total(days.map((day) => day.settledValue.whatIf)),
    borrowedValue: total(days.map((day) => day.borrowedValue.whatIf)),
    fundRequired: total(
      days.map((day) => day.fundRequired.whatIf),
      days.length,
    ),
    loss: total(defaults.map(({ loss }) => loss)),
    ownDeposit: total(defaults.map(({ borneBy }) => borneBy.ownDeposit)),
    house: total(defaults.map(({ borneBy }) => borneBy.house)),
    otherMembers: total(defaults.map(({ borneBy }) => borneBy.otherMembers)),
  };
}

export async function sweep(
  log: Log,
  scenario: Scenario,
  over: Sweep,
  { signal, onProgress }: WhatIfOptions,
): Promise<SweepResult> {
  const { field, values } = over;
  readScenario(scenario);
  const scenarios = values.map(varying(scenario, field)).map(readScenario);
  const results: WhatIfResult[] = [];
  for (const varied of scenarios) {
    onProgress?.(results.length, scenarios.length);
    results.push((await whatIf(log, varied, { signal })).result);
  }
  const shared = results[0].warnings.filter((warning) => results.every(({ warnings }) => warnings.includes(warning)));
  return {
    field,
    rows: results.map((result, index) => rowOf(values[index], result)),
    warnings: shared.concat(
      results.flatMap(({ warnings }, index) =>
        warnings.flatMap((warning) => (shared.includes(warning) ? [] : `At ${shown(values[index])}: ${warning}`)),
      ),
    ),
    markings: results[0].markings,
  };
}
