import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { concernsOf } from '../overview/concerns.js';
import { Loaded } from '../parts/loaded.js';
import { routeOf, useVisit } from '../state/route.js';
import { type ServiceStatus, useSession } from '../state/session.js';
import { usePolled } from '../state/use-polled.js';
import { useScrollPlace } from '../state/use-scroll-place.js';
import { Brand } from './brand.js';
import { ConnectionNotice } from './connection-notice.js';
import { Page } from './page.js';
import { TABS, Tabs } from './tabs.js';

/** For the pages that have no tab of their own. */
const PARENT_TABS: ReadonlyMap<string, string> = new Map([
  ['log', 'alerts'],
  ['trade', 'performance'],
]);

export function Shell(): JSX.Element {
  const { signOut } = useSession();
  const visit = useVisit();
  const route = routeOf(visit.hash);
  const tab = PARENT_TABS.get(route.page) ?? route.page;
  const polled = usePolled<ServiceStatus>('status');
  const status = polled.value;
  const live = status?.accounts.filter(({ mode }) => mode === 'live').map(({ name }) => name) ?? [];
  const title = [live.length > 0 && 'LIVE', TABS.get(tab), 'Signal Bridge'].filter(Boolean).join(' · ');
  const main = useRef<HTMLElement>(null);
  useScrollPlace(visit, main);

  useEffect(() => {
    document.title = title;
  }, [title]);

  return (
    <>
      <div class="pinned">
        {live.length > 0 && (
          <p class="live-band">
            <strong>LIVE</strong> Real money is traded on {live.join(', ')}
          </p>
        )}
        <ConnectionNotice polled={polled} />
      </div>
      <header class="top">
        <div>
          <Brand />
          <Tabs page={tab} concerns={status ? concernsOf(status).length : 0} />
          <button type="button" class="subtle" onClick={signOut}>
            Sign out
          </button>
        </div>
      </header>
      <main ref={main} tabIndex={-1}>
        {status ? (
          <Page route={route} status={status} statusRead={polled} />
        ) : (
          <Loaded polled={polled} what="the bridge’s status">
            {() => null}
          </Loaded>
        )}
      </main>
      <footer>
        {status && `Version ${status.version} · `}
        Times are in {Intl.DateTimeFormat().resolvedOptions().timeZone} · <a href="licenses.txt">Licences</a>
      </footer>
    </>
  );
}
