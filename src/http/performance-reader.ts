import type { EventType } from '../domain/audit.js';
import type { Clock } from '../domain/clock.js';
import type { PerformanceReport } from '../domain/performance.js';
import { createPerformanceTally } from '../domain/performance-tally.js';
import type { Bot } from '../domain/settings.js';
import type { AuditLog, Store } from '../domain/store.js';
import type { Filters } from './audit-query.js';
import { eachPage } from './pages.js';

const MAX_KEPT = 16;
/** Another instance may write a trade late, behind the newest one, and nothing here would hear of it. */
const MAX_AGE_MS = 60_000;
/** Each can add a trade behind newer ones, or correct one. */
const CHANGING_EVENTS: readonly EventType[] = ['trade_closed', 'payment', 'outside_fill', 'position_adjusted'];

export type TradeFilters = Pick<Filters, 'bot' | 'mode' | 'since' | 'until'>;

export interface Scan extends PerformanceReport {
  /** When the oldest of its trades closed. Infinity where there is none. */
  oldestAt: number;
}

interface Kept {
  /** The bot, the mode and their newest trade before `until`, which so needs no key of its own. */
  key: string;
  /** Every `since` from the first to the second takes in the same trades. */
  sinceRange: [number, number];
  startedMs: number;
  scan: Promise<Scan>;
}

export async function scanTrades(
  audit: Pick<AuditLog, 'trades'>,
  filters: TradeFilters,
  bots: readonly Bot[] = [],
  onProgress?: (trades: number) => void,
): Promise<Scan> {
  const tally = createPerformanceTally(bots);
  let oldestAt = Number.POSITIVE_INFINITY;
  let count = 0;
  for await (const trades of eachPage((span) => audit.trades({ ...filters, ...span }))) {
    for (const trade of trades) tally.add(trade);
    oldestAt = trades.at(-1)?.closedAt ?? oldestAt;
    count += trades.length;
    onProgress?.(count);
  }
  return { performance: tally.figures(), totals: tally.totals(), oldestAt };
}

/** For a caller that polls: the trades are read again only when they have changed. */
export function createPerformanceReader(
  store: Pick<Store, 'trades' | 'onEvents'>,
  clock: Pick<Clock, 'elapsedMs'>,
  bots: readonly Bot[],
): (filters: TradeFilters) => Promise<PerformanceReport> {
  let kept: Kept[] = [];
  store.onEvents((events): void => {
    if (kept.length > 0 && events.some(({ type }): boolean => CHANGING_EVENTS.includes(type))) kept = [];
  });

  function start(key: string, filters: TradeFilters): Kept {
    const since = filters.since ?? 0;
    const scan = scanTrades(store, filters, bots);
    const entry: Kept = { key, sinceRange: [since, since], startedMs: clock.elapsedMs(), scan };
    kept = [entry, ...kept].slice(0, MAX_KEPT);
    scan.then(
      ({ oldestAt }): void => {
        entry.sinceRange = [since, oldestAt];
      },
      (): void => {
        kept = kept.filter((other): boolean => other !== entry);
      },
    );
    return entry;
  }

  return async (filters: TradeFilters): Promise<PerformanceReport> => {
    const { bot, mode, since = 0, until } = filters;
    const newest = await store.trades({ bot, mode, until, limit: 1 });
    const key = JSON.stringify([bot, mode, newest.items[0]]);
    kept = kept.filter(({ startedMs }): boolean => clock.elapsedMs() - startedMs < MAX_AGE_MS);
    const found = kept.find(
      ({ key: other, sinceRange: [from, to] }): boolean => other === key && from <= since && since <= to,
    );
    const { performance, totals } = await (found ?? start(key, filters)).scan;
    return { performance, totals };
  };
}
