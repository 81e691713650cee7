import { type ComponentType, options, render } from 'preact';
import { useEffect } from 'preact/hooks';
import { printable } from '../reports/cells.ts';
import type { Session } from '../server/routes/operations.ts';
import { ApiError, token } from './api.ts';
import { LogFacts } from './download-name.ts';
import { Day } from './pages/day.tsx';
import { Days } from './pages/days.tsx';
import { Events } from './pages/events.tsx';
import { Fails } from './pages/fails.tsx';
import { Firm } from './pages/firm/firm.tsx';
import { Member } from './pages/member.tsx';
import { Risk } from './pages/risk/risk.tsx';
import { Search, SearchBox } from './pages/search.tsx';
import { Security } from './pages/security.tsx';
import { Trades } from './pages/trades.tsx';
import { Warehouse } from './pages/warehouse.tsx';
import { WhatIf } from './pages/what-if/what-if.tsx';
import { Card, datesOf, Markings, useDays } from './parts/layout.tsx';
import { Failure, Loaded, useAnswer } from './parts/loading.tsx';
import { href, usePlace } from './place.ts';
import { may, OwnMember, type Right } from './roles.ts';

const PAGES = new Map<
  string,
  { title: string; View: ComponentType<{ session: Session }>; under?: string; needs?: Right }
>([
  ['days', { title: 'Days', View: Days }],
  ['day', { title: 'A day', View: Day, under: 'days' }],
  ['security', { title: 'Securities', View: Security }],
  ['member', { title: 'Members', View: Member }],
  ['trades', { title: 'Trades', View: Trades }],
  ['fails', { title: 'Fails', View: Fails }],
  ['warehouse', { title: 'Warehouse', View: Warehouse }],
  ['risk', { title: 'Risk', View: Risk }],
  ['what-if', { title: 'What-if', View: WhatIf, needs: 'analyse' }],
  ['firm', { title: 'Your files', View: Firm }],
  ['events', { title: 'Events', View: Events }],
  ['search', { title: 'Search', View: Search, under: 'search' }],
]);

function signInAs(value: string | undefined): void {
  token.set(value);
  location.reload();
}

function SignIn() {
  function submit(event: Event & { currentTarget: HTMLFormElement }): void {
    event.preventDefault();
    signInAs(String(new FormData(event.currentTarget).get('token')).replace(/[^!-~]/g, ''));
  }
  return (
    <main class="sign-in">
      <Card>
        <form class="stack" onSubmit={submit}>
          <h1>Sign in to Novate</h1>
          <label>
            Token
            <input name="token" type="password" size={32} required autocomplete="off" />
          </label>
          {token.get() && <Failure error={new Error('That token is not valid, or has been revoked.')} />}
          <button type="submit" class="primary">
            Sign in
          </button>
          <p class="muted">
            The operator makes one with <code>novate token create</code>.
          </p>
        </form>
      </Card>
    </main>
  );
}

function Console({ session }: { session: Session }) {
  const { page: name } = usePlace();
  const page = PAGES.get(name);
  const date = datesOf(useDays().value).at(-1);
  useEffect(() => {
    document.title = `${page?.title ?? 'Not found'} · Novate`;
    scrollTo(0, 0);
  }, [name]);
  return (
    <>
      <header class="masthead">
        <strong>Novate</strong>
        <nav>
          {[...PAGES]
            .filter(([, { under, needs }]) => !under && may(session, needs))
            .map(([each, { title }]) => (
              <a href={href(each)} aria-current={each === (page?.under ?? name) ? 'page' : undefined}>
                {title}
              </a>
            ))}
        </nav>
        <SearchBox />
        <span>
          {session.name} ({session.role})
        </span>
        {token.get() && (
          <button type="button" onClick={() => signInAs(undefined)}>
            Sign out
          </button>
        )}
      </header>
      {name !== 'firm' && <Markings markings={session.markings} />}
      <main>
        {page && may(session, page.needs) ? (
          <OwnMember.Provider value={session.member}>
            <LogFacts.Provider value={{ markings: session.markings.map(({ kind }) => kind), date }}>
              <page.View session={session} />
            </LogFacts.Provider>
          </OwnMember.Provider>
        ) : (
          <Failure
            error={new Error(page ? `The role ${session.role} may not see this page.` : 'There is no such page.')}
          />
        )}
      </main>
    </>
  );
}

function App() {
  const session = useAnswer<Session>('session');
  if (session.error instanceof ApiError && session.error.status === 401) return <SignIn />;
  return session.value ? (
    <Console session={session.value} />
  ) : (
    <main>
      <Loaded load={session}>{() => null}</Loaded>
    </main>
  );
}

// Any text may be a user's, so control characters are spelled out wherever text is drawn.
options.vnode = ({ props }) => {
  const spelled = (child: unknown): unknown =>
    typeof child === 'string' ? printable(child) : Array.isArray(child) ? child.map(spelled) : child;
  if (props.children !== undefined) Object.assign(props, { children: spelled(props.children) });
};

render(<App />, document.body);
