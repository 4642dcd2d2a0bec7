import type { RefObject } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { routeOf } from './route.js';
import { onVisit, type Visit } from './visits.js';

/** More than browsers keep in a tab's history. */
const PLACES_KEPT = 200;
/** Time for two reads, one after the other, that each take as long as they may. */
const RETURN_LIMIT_MS = 25_000;
const USER_INPUT = ['wheel', 'touchmove', 'pointerdown', 'keydown'] as const;

/** The link by which a page was left. New rows push it down, so it marks the place better than a distance does. */
interface Exit {
  href: string;
  /** Among the links to `href`, counted from the bottom of the page, since rows are added at the top. */
  fromLast: number;
  /** From the top of the screen. */
  top: number;
}

interface Place {
  scrollY: number;
  exit: Exit | null;
}

const places = new Map<string, Place>();

function linksTo(href: string): HTMLAnchorElement[] {
  const links = [...document.querySelectorAll<HTMLAnchorElement>('main a[href]')];
  return links.filter((link) => link.href === href && link.getClientRects().length > 0).reverse();
}

function exitBy({ target }: Event): Exit | null {
  const link = target instanceof Element ? target.closest('a') : null;
  const fromLast = link ? linksTo(link.href).indexOf(link) : -1;
  return link && fromLast >= 0 ? { href: link.href, fromLast, top: link.getBoundingClientRect().top } : null;
}

function remember(key: string, place: Place): void {
  places.delete(key);
  places.set(key, place);
  for (const old of [...places.keys()].slice(0, -PLACES_KEPT)) places.delete(old);
}

/** Holds the place while the page's parts load, until they all have or the user takes over. Returns how to stop. */
function returnTo({ scrollY, exit }: Place, onEnd: () => void): () => void {
  const ended = new AbortController();
  const observer = new ResizeObserver(scroll);
  const timer = window.setTimeout(end, RETURN_LIMIT_MS);

  function end(): void {
    ended.abort();
    observer.disconnect();
    window.clearTimeout(timer);
    onEnd();
  }

  function scroll(): void {
    const link = exit && linksTo(exit.href)[exit.fromLast];
    const wanted = exit && link ? window.scrollY + link.getBoundingClientRect().top - exit.top : scrollY;
    window.scrollTo(0, wanted);
    link?.focus({ preventScroll: true });
    if (Math.abs(window.scrollY - Math.max(0, wanted)) < 1 && !document.querySelector('[data-loading]')) end();
  }

  for (const type of USER_INPUT) window.addEventListener(type, end, { passive: true, signal: ended.signal });
  observer.observe(document.body);
  scroll();
  return end;
}

/** Equal for two addresses that differ only in their filters. The trades are paged in the middle of Performance. */
function screenOf(hash: string): string {
  const { page, id, query } = routeOf(hash);
  return `${page}/${id}/${page === 'performance' ? '' : (query.pages ?? '')}`;
}

/** A new page opens at its top, and Back and Forward return to where a page was left. */
export function useScrollPlace(visit: Visit, main: RefObject<HTMLElement | null>): void {
  const isReturning = useRef(false);
  const lastScreen = useRef(screenOf(visit.hash));

  useLayoutEffect(() => {
    let exit: Exit | null = null;
    const noteExit = (event: Event): void => {
      exit = exitBy(event);
    };
    document.addEventListener('click', noteExit, true);
    const stop = onVisit((_visit, left) => {
      if (!isReturning.current) remember(left.key, { scrollY, exit: exit?.href === location.href ? exit : null });
      exit = null;
    });
    return (): void => {
      document.removeEventListener('click', noteExit, true);
      stop();
    };
  }, []);

  useLayoutEffect(() => {
    // A change of hash loads nothing, so the browser moves neither the focus nor the scroll.
    const isNewScreen = lastScreen.current !== screenOf(visit.hash);
    lastScreen.current = screenOf(visit.hash);
    if (isNewScreen) main.current?.focus({ preventScroll: true });
    const place = places.get(visit.key);
    if (!place) return isNewScreen ? window.scrollTo(0, 0) : undefined;
    isReturning.current = true;
    return returnTo(place, () => {
      isReturning.current = false;
    });
  }, [visit]);
}
