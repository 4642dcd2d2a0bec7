import { useLayoutEffect, useState } from 'preact/hooks';
import { withQuery } from './api.js';
import { currentVisit, followLocation, onVisit, type Visit } from './visits.js';

export type Query = Readonly<Record<string, string | undefined>>;

/** `#/alerts/ID?bot=trend`. Filters and pages live here, so that Back and bookmarks keep them. */
export interface Route {
  page: string;
  id: string | null;
  query: Query;
}

export function hrefOf(path: string, query: Query = {}): string {
  return withQuery(`#/${path}`, query);
}

export function tradeHref(id: string): string {
  return hrefOf(`trade/${encodeURIComponent(id)}`);
}

export function go(path: string, query: Query): void {
  location.hash = hrefOf(path, query);
  // The browser tells of the change later, when a tap on a button may have acted on the old filters.
  followLocation();
}

/** The cursors of the pages so far. The API pages only backwards in time, so the way forward is remembered. */
export function trailOf(query: Query): string[] {
  return query.pages ? query.pages.split('.') : [];
}

export function routeOf(hash: string): Route {
  const [, page, id, search] = /^#?\/?([^/?]*)\/?([^?]*)\??(.*)$/.exec(hash) ?? [];
  return { page: page || 'overview', id: id || null, query: Object.fromEntries(new URLSearchParams(search)) };
}

export function useVisit(): Visit {
  const [visit, setVisit] = useState(currentVisit);
  useLayoutEffect(() => onVisit(setVisit), []);
  return visit;
}
