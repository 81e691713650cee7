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

/** A CUSIP has nine characters, and ends in its check digit. An ISIN has twelve. Anything else is taken for a symbol. */
export const bySymbolOrCusip = (text: string | undefined): { cusip?: string; symbol?: string } =>
  text === undefined || /^([A-Z]{2}\w{9}|[\w*@#]{8})\d$/i.test(text) ? { cusip: text } : { symbol: text };

/** A scenario or a shock, with the CUSIP wherever it has a symbol in its place. */
async function withCusips(value: unknown, name = ''): Promise<unknown> {
  if (Array.isArray(value)) return Promise.all(value.map((each) => withCusips(each)));
  if (typeof value === 'object' && value !== null)
    return Object.fromEntries(
      await Promise.all(Object.entries(value).map(async ([key, each]) => [key, await withCusips(each, key)])),
    );
  const { symbol } = bySymbolOrCusip(typeof value === 'string' && /cusip$/i.test(name) ? value : undefined);
  return symbol ? (await ask<{ rows: { cusip: string }[] }>('reports/securities', { symbol })).rows[0].cusip : value;
}

/** The server names a field by its path in the request, which a visitor has never seen. */
export const inPlainWords = (message: string): string =>
  message
    .replace(
      /(?:the scenario's )?changes[[/.](\d+)\]?(?:[./]|(?=[ :]))/g,
      (path, index) => `change ${Number(index) + 1}${/[./]$/.test(path) ? '/' : ''}`,
    )
    .replace(/\b(?:body|querystring|params)\/(change \d+\/)?(?:[\w-]+\/)*([\w.-]+) /g, '$1$2: ')
    .replace(/\b(?:body|querystring)\b\/?(?:scenario\/)?|shocks, at \S*\./g, '')
    .replace(/(change \d+)\/(?:submission[./]|set[./])?/g, '$1, ')
    .replace(/Invalid (input|option): /g, '')
    .trim();

async function request(path: string, { cusip, ...others }: Query, body?: unknown): Promise<Response> {
  const query = { ...others, ...bySymbolOrCusip(cusip ? String(cusip) : undefined) };
  const sent = body === undefined || body instanceof FormData ? body : JSON.stringify(await withCusips(body));
  const bearer = token.get();
  const response = await fetch(`v1/${path}${queryString(query)}`, {
    method: body === undefined ? 'GET' : 'POST',
    headers: {
      ...(bearer && { authorization: `Bearer ${bearer}` }),
      ...(body !== undefined && !(body instanceof FormData) && { 'content-type': 'application/json' }),
    },
    body: sent,
  }).catch(() => {
    throw new ApiError(0, 'The server cannot be reached.');
  });
  if (response.ok) return response;
  const problem: { detail?: string } = await response.json().catch(() => ({}));
  throw new ApiError(response.status, inPlainWords(problem.detail ?? response.statusText));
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
