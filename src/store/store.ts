import type { Activity } from '../domain/activity.js';
import type { AlertView, EventView } from '../domain/audit.js';
import type { FillHistory } from '../domain/fill-history.js';
import type { Flatten } from '../domain/flatten.js';
import type { Json } from '../domain/json.js';
import type { Order } from '../domain/order.js';
import type { Admission, Holdings, Journal, OpenWork, Page, Store, Verification } from '../domain/store.js';
import type { Trade } from '../domain/trade.js';
import type { TradeRecords } from '../domain/trade-detail.js';
import { readActivityPage } from './activity-pages.js';
import { readAlert, readAlertPage } from './alert-pages.js';
import { createCluster } from './cluster.js';
import type { Database } from './database.js';
import { readEventPage, readEventsAfter } from './event-pages.js';
import { readFillHistory } from './fill-history.js';
import { readEarlierPositions } from './formats/earlier-positions.js';
import { admitAlert, refuseAlert } from './intake.js';
import { createJournal } from './journal.js';
import { tellEach } from './listeners.js';
import { FORMAT } from './migrations.js';
import { createNewsroom } from './news.js';
import { readPositions } from './positions.js';
import { createProbe } from './probe.js';
import {
  countWaiting,
  findDuplicate,
  hasRequest,
  readFlatten,
  readHoldings,
  readOpenWork,
  readOrder,
  readPaperEntries,
  readPausedBots,
} from './records.js';
import { type EventRow, eventViews } from './rows.js';
import { readTradePage } from './trade-pages.js';
import { readTrade, readTradeRecords } from './trade-records.js';
import { createUnlistedReader } from './unlisted-alerts.js';
import { verifyChain } from './verify.js';
import { createWriter } from './writer.js';

type Listener = (events: readonly EventView[]) => void;

/** The store closes `database`, which can only be read if its `format` is an older one. */
export function createStore(database: Database, format: number = FORMAT): Store {
  const positions = format === 1 ? readEarlierPositions : readPositions;
  const { read, sharing } = database;
  const newsroom = sharing && createNewsroom(sharing);
  const listeners = new Set<Listener>();
  const writer = createWriter(database, newsroom, (rows) => {
    if (rows.length > 0 && listeners.size > 0) setImmediate(announce, rows);
  });
  let closing: Promise<void> | undefined;

  function announce(rows: readonly EventRow[]): void {
    const events = eventViews(rows);
    if (events.length > 0) tellEach(listeners, events);
  }

  return {
    admit: (alert, executions, onStaged): Promise<Admission> => admitAlert(writer, alert, executions, onStaged),
    refuse: (alert): Promise<void> => refuseAlert(writer, alert),
    openJournal: (lease): Journal => createJournal(writer, lease ?? null),
    cluster: sharing && newsroom && createCluster({ database, now: sharing.now, writer, newsroom }),
    probe: createProbe(writer),

    findDuplicate: (keys): Promise<string | null> => read((sql) => findDuplicate(sql, keys)),
    openWork: (scope): Promise<OpenWork> => read((sql) => readOpenWork(sql, positions, scope)),
    holdings: (): Promise<Holdings> => read((sql) => readHoldings(sql, positions)),
    countWaiting: (): Promise<number> => read(countWaiting),
    pausedBots: (): Promise<string[]> => read(readPausedBots),
    paperEntries: (account): Promise<Map<string, Json>> => read((sql) => readPaperEntries(sql, account)),
    order: (id): Promise<Order | null> => read((sql) => readOrder(sql, id)),
    flatten: (id): Promise<Flatten | null> => read((sql) => readFlatten(sql, id)),
    hasRequest: (id): Promise<boolean> => read((sql) => hasRequest(sql, id)),
    trade: (id): Promise<Trade | null> => read((sql) => readTrade(sql, id)),
    tradeRecords: (span, alertIds): Promise<TradeRecords> => read((sql) => readTradeRecords(sql, span, alertIds)),

    alert: (id): Promise<AlertView | null> => read((sql) => readAlert(sql, id)),
    alerts: (query, options): Promise<Page<AlertView>> =>
      read((sql) => readAlertPage(sql, query, options?.withPositions ?? true)),
    unlistedAlerts: createUnlistedReader(database),
    events: (query): Promise<Page<EventView>> => read((sql) => readEventPage(sql, query)),
    activity: (query): Promise<Page<Activity>> => read((sql) => readActivityPage(sql, query)),
    eventsAfter: (sequence, limit): Promise<EventView[]> => read((sql) => readEventsAfter(sql, sequence, limit)),
    trades: (query): Promise<Page<Trade>> => read((sql) => readTradePage(sql, query)),
    fillHistory: (query): Promise<FillHistory> =>
      readFillHistory(database, { readPositions: positions, hasFacts: format > 1 }, query),
    verify: (options): Promise<Verification> => verifyChain(database, options),

    onEvents(listener: Listener): () => void {
      listeners.add(listener);
      return (): void => void listeners.delete(listener);
    },
    close(): Promise<void> {
      newsroom?.close();
      closing ??= writer.close().then(() => database.close());
      return closing;
    },
  };
}
