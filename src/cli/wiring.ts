import type { Writable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Clock, systemClock } from '../domain/clock.js';
import type { Venue } from '../domain/exchange.js';
import type { Log } from '../domain/log.js';
import type { Market } from '../domain/market.js';
import { createRedactor, type Redact, secretsOf } from '../domain/redaction.js';
import type { Account, Settings } from '../domain/settings.js';
import type { Store } from '../domain/store.js';
import type { TradeDetail } from '../domain/trade-detail.js';
import { createEngine, type Engine } from '../engine/engine.js';
import { readTradeDetail } from '../engine/operator/trade-reader.js';
import { createBuiltinMarket } from '../exchange/paper/builtin-market.js';
import { createPaperVenue } from '../exchange/paper/venue.js';
import type { Notifier } from '../notify/notifier.js';
import { openStore, openStoreForReading } from '../store/open.js';
import { createLog, type LogLevel } from './log.js';

/** The bridge, put together but not started. */
export interface Parts {
  settings: Settings;
  clock: Clock;
  redact: Redact;
  log: Log;
  store: Store;
  engine: Engine;
  /** By account name. */
  markets: ReadonlyMap<string, Market>;
  readTrade(id: string): Promise<TradeDetail | null>;
  /** Null where nothing is sent. */
  notifier: Notifier | null;
  /** Closes the markets, the store and the notifier. An engine that was started must be stopped first. */
  close(): Promise<void>;
}

export interface WiringOptions {
  /** `read` takes no lock and can change nothing. */
  access: 'write' | 'read';
  logLevel: LogLevel;
  logStream: Writable;
}

export async function wire(settings: Settings, { access, logLevel, logStream }: WiringOptions): Promise<Parts> {
  const clock = systemClock;
  const redact = createRedactor(secretsOf(settings));
  const plainLog = createLog({ level: logLevel, stream: logStream, redact });
  const notifier =
    access === 'write' && settings.notifications.length > 0
      ? (await import('../notify/notifier.js')).createNotifier({ settings, clock, log: plainLog, redact })
      : null;
  const log = notifier?.log ?? plainLog;
  const store = await (access === 'write' ? openStore(settings.database, log) : openStoreForReading(settings.database));
  if (notifier) store.onEvents(notifier.hear);
  const venues = await createVenues(settings, clock, log, redact);
  const engine = createEngine({ settings, store, venues, clock, log, redact });
  const markets = new Map([...venues].map(([name, { market }]): [string, Market] => [name, market]));
  const readTrade = (id: string): Promise<TradeDetail | null> => readTradeDetail(store, markets, id);

  async function close(): Promise<void> {
    await Promise.allSettled([...markets.values()].map((market): Promise<void> => market.close()));
    try {
      await store.close();
    } finally {
      // The store announces its last events a turn after it has committed them.
      if (notifier) await nextTurn().then(notifier.close);
    }
  }

  return { settings, clock, redact, log, store, engine, markets, readTrade, notifier, close };
}

/** By account name. Nothing is sent before the first request. */
export async function createVenues(
  settings: Settings,
  clock: Clock,
  log: Log,
  redact: Redact,
): Promise<Map<string, Venue>> {
  const venues = new Map<string, Venue>();
  const onOkx: Account[] = [];
  for (const account of settings.accounts) {
    if (account.mode !== 'dry-run' || account.marketData !== 'builtin') onOkx.push(account);
    else venues.set(account.name, createPaperVenue({ account, market: createBuiltinMarket(clock), clock }));
  }
  if (onOkx.length === 0) return venues;

  // Loading ccxt takes longer than all the rest of start-up.
  const { createOkxVenues } = await import('../exchange/okx/venue.js');
  const okx = createOkxVenues({ bots: settings.bots, clock, log, redact });
  for (const account of onOkx) {
    const isPaper = account.mode === 'dry-run';
    venues.set(
      account.name,
      isPaper ? createPaperVenue({ account, market: okx.market(account), clock }) : okx.venue(account),
    );
  }
  return venues;
}
