// The public HTTP API, which is all that the console uses.

export type Query = Readonly<Record<string, string | number | undefined>>;

export class ApiError extends Error {
  constructor(
    readonly status: number,
    detail: string,
  ) {
    super(detail);
  }
}

/** Kept for the tab alone, and never in a URL, so that a shared link carries no token. */
export const token = {
  get: (): string | undefined => sessionStorage.getItem('token') ?? undefined,
  set: (value: string | undefined): void =>
    value ? sessionStorage.setItem('token', value) : sessionStorage.removeItem('token'),
};

export function queryString(query: Query): string {
  const given = Object.entries(query).flatMap(([name, value]) =>
    value === undefined || value === '' ? [] : [[name, String(value)]],
  );
  return given.length === 0 ? '' : `?${new URLSearchParams(given)}`;
}

async function request(path: string, query: Query, body?: unknown): Promise<Response> {
  const bearer = token.get();
  const response = await fetch(`v1/${path}${queryString(query)}`, {
    method: body === undefined ? 'GET' : 'POST',
    headers: {
      ...(bearer && { authorization: `Bearer ${bearer}` }),
      ...(body !== undefined && !(body instanceof FormData) && { 'content-type': 'application/json' }),
    },
    body: body === undefined || body instanceof FormData ? body : JSON.stringify(body),
  }).catch(() => {
    throw new ApiError(0, 'The server cannot be reached.');
  });
  if (response.ok) return response;
  const problem: { detail?: string } = await response.json().catch(() => ({}));
  throw new ApiError(response.status, problem.detail ?? response.statusText);
}

/** The console and the server are built together, so the answer has the type that the route gives it. */
export async function ask<Answer>(path: string, query: Query = {}, body?: unknown): Promise<Answer> {
  return (await request(path, query, body)).json();
}

export function save(name: string, content: Blob): void {
  const link = Object.assign(document.createElement('a'), { href: URL.createObjectURL(content), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export async function download(name: string, path: string, query: Query = {}): Promise<void> {
  save(name, await (await request(path, query)).blob());
}
