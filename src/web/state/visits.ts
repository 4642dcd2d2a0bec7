/** One entry of the tab's history. */
export interface Visit {
  /** The same when Back or Forward returns to it. */
  key: string;
  hash: string;
  /** The hash of the entry before it, if that is one of the console's. */
  from: string | null;
}

type Listener = (visit: Visit, left: Visit) => void;

const listeners = new Set<Listener>();
let made = 0;
let current: Visit | null = null;

/** A new entry has no state, and is given one by which it will be known again. */
function enter(from: string | null): Visit {
  const known: Partial<Visit> | null = history.state;
  const visit = {
    key: known?.key ?? `${performance.timeOrigin}-${made++}`,
    hash: location.hash,
    from: known?.key ? (known.from ?? null) : from,
  };
  if (!known?.key) history.replaceState(visit, '');
  return visit;
}

export function currentVisit(): Visit {
  if (!current) {
    // The browser would scroll before the page's rows have loaded, and so end at the top.
    history.scrollRestoration = 'manual';
    window.addEventListener('hashchange', followLocation);
    window.addEventListener('popstate', followLocation);
    current = enter(null);
  }
  return current;
}

export function followLocation(): void {
  const left = currentVisit();
  // A link to the page that is open replaces its entry, and drops the state.
  if (location.hash === left.hash && !history.state) history.replaceState(left, '');
  const visit = enter(left.hash);
  if (visit.key === left.key && visit.hash === left.hash) return;
  current = visit;
  for (const listener of listeners) listener(visit, left);
}

/** The listener is called while the page that is left is still on the screen. Returns how to stop. */
export function onVisit(listener: Listener): () => void {
  listeners.add(listener);
  return (): void => void listeners.delete(listener);
}
