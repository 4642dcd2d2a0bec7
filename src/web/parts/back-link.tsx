import type { JSX } from 'preact';
import { type Route, routeOf } from '../state/route.js';
import { currentVisit } from '../state/visits.js';

const PAGES: Readonly<Record<string, string>> = {
  overview: 'the overview',
  activity: 'activity',
  alerts: 'alerts',
  log: 'the log',
  performance: 'performance',
  trade: 'the trade',
  setup: 'set-up',
};

function labelOf({ page, id }: Route): string {
  if (page === 'alerts' && id) return 'Back to the alert';
  return Object.hasOwn(PAGES, page) ? `Back to ${PAGES[page]}` : 'Back';
}

/** Does what the browser's Back does, which keeps the place. A page that was opened directly leads to `fallback`. */
export function BackLink({ fallback }: { fallback: string }): JSX.Element {
  const { hash, from } = currentVisit();
  const [here, there] = [routeOf(hash), routeOf(from ?? hash)];
  const origin = here.page === there.page && here.id === there.id ? null : from || '#/';

  function goBack(event: MouseEvent): void {
    if (origin === null || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    history.back();
  }

  return (
    <a class="back" href={origin ?? fallback} onClick={goBack}>
      ← {labelOf(routeOf(origin ?? fallback))}
    </a>
  );
}
