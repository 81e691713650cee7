// Everything that a view shows is in its URL, so that any view can be shared.
import { useEffect, useState } from 'preact/hooks';
import { type Query, queryString } from './api.ts';

export interface Place {
  readonly page: string;
  readonly params: Readonly<Record<string, string | undefined>>;
}

function current(): Place {
  const [page, query = ''] = location.hash.replace(/^#\/?/, '').split('?');
  return { page: page || 'days', params: Object.fromEntries(new URLSearchParams(query)) };
}

export const href = (page: string, params: Query = {}): string => `#/${page}${queryString(params)}`;

/** Changes some of the view's parameters. Tables go back to their first page unless told otherwise. */
export function go(params: Query): void {
  const place = current();
  const isPaging = Object.keys(params).some((name) => name.endsWith('.offset'));
  const kept = Object.entries(place.params).filter(([name]) => isPaging || !name.endsWith('.offset'));
  location.hash = href(place.page, { ...Object.fromEntries(kept), ...params });
}

export function usePlace(): Place {
  const [, setHash] = useState(location.hash);
  useEffect(() => {
    const update = (): void => setHash(location.hash);
    addEventListener('hashchange', update);
    update();
    return () => removeEventListener('hashchange', update);
  }, []);
  return current();
}

/** Stands in for this view in the history, so that Back does not come here again. */
export function Redirect({ to }: { to: string }): null {
  useEffect(() => location.replace(to), [to]);
  return null;
}
