import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { ReportPage } from '../../server/jobs/report-pages.ts';
import { PAGE_ROWS } from '../../server/limits.ts';
import { ApiError, ask, type Query } from '../api.ts';

export interface Load<T> {
  readonly value?: T;
  readonly error?: Error;
  readonly busy: boolean;
}

const asError = (error: unknown): Error => (error instanceof Error ? error : new Error(String(error)));

/** Keeps the last answer in view while the next is on its way, so that stepping through a day does not flicker. */
export function useWork<T>(key: string, work: () => Promise<T>): Load<T> {
  const [state, setState] = useState<{ key?: string; value?: T; error?: Error }>({});
  useEffect(() => {
    let isCurrent = true;
    work().then(
      (value) => isCurrent && setState({ key, value }),
      (error: unknown) => isCurrent && setState({ key, error: asError(error) }),
    );
    return () => {
      isCurrent = false;
    };
  }, [key]);
  return { value: state.value, error: state.key === key ? state.error : undefined, busy: state.key !== key };
}

export const useAnswer = <T,>(path: string, query: Query = {}, body?: unknown): Load<T> =>
  useWork(JSON.stringify([path, query, body]), () => ask<T>(path, query, body));

/** A report that is short enough to be drawn whole. */
export const useReport = (name: string, query: Query = {}): Load<ReportPage> =>
  useAnswer(`reports/${name}`, { ...query, limit: PAGE_ROWS.most });

export const Failure = ({ error }: { error: Error }) => (
  // That the log has no such thing is an answer, and no cause for alarm.
  <p class={error instanceof ApiError && error.status === 404 ? 'absent' : 'error'} role="alert">
    {error.message.charAt(0).toUpperCase() + error.message.slice(1)}
  </p>
);

export function Loaded<T>({
  load,
  waiting = 'Loading…',
  children,
}: {
  load: Load<T>;
  waiting?: string;
  children: (value: T) => ComponentChildren;
}) {
  if (load.error) return <Failure error={load.error} />;
  if (load.value === undefined) {
    return (
      <p class="muted" role="status" aria-busy="true">
        {waiting}
      </p>
    );
  }
  return (
    <div class={load.busy ? 'stack stale' : 'stack'} aria-busy={load.busy}>
      {children(load.value)}
    </div>
  );
}

/** A button whose work takes a while and may fail. */
export function Action({
  label,
  work,
  primary,
}: {
  label: string;
  work: () => Promise<unknown> | unknown;
  primary?: boolean;
}) {
  const [state, setState] = useState<Load<never>>({ busy: false });
  async function run(): Promise<void> {
    setState({ busy: true });
    try {
      await work();
      setState({ busy: false });
    } catch (error) {
      setState({ busy: false, error: asError(error) });
    }
  }
  return (
    <>
      <button
        type="button"
        class={primary ? 'primary' : undefined}
        disabled={state.busy}
        aria-busy={state.busy}
        onClick={run}
      >
        {state.busy ? `${label}…` : label}
      </button>
      {state.error && <Failure error={state.error} />}
    </>
  );
}
