import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, inject, onTestFinished } from 'vitest';
import type { NewEvent } from '../../src/domain/audit.js';
import { isPostgresUrl } from '../../src/domain/database-url.js';
import type { Execution } from '../../src/domain/execution.js';
import type { Fact } from '../../src/domain/fact.js';
import type { Order } from '../../src/domain/order.js';
import type { FactChange, PositionRecord, RecordKey } from '../../src/domain/position-record.js';
import type { RefusedAlert, Store } from '../../src/domain/store.js';
import type { Trade } from '../../src/domain/trade.js';
import { UserError } from '../../src/domain/user-error.js';
import type { Database, Sql, Value } from '../../src/store/database.js';
import { migrate } from '../../src/store/migrations.js';
import { connect, openStore } from '../../src/store/open.js';
import { openSqlite } from '../../src/store/sqlite/driver.js';
import { openConnection } from '../../src/store/sqlite/library.js';
import { createStore } from '../../src/store/store.js';
import { newDatabase, query } from '../support/postgres.js';

/** Set in the run of these tests that is on PostgreSQL. */
export const SERVER_URL: string | undefined = inject('postgresUrl');

export const START = Date.UTC(2027, 0, 1);
export const OWNER = { account: 'main', mode: 'demo', bot: 'trend' } as const;
export const BTC = 'BTC-USDT-SWAP';

export function temporaryPath() {
  const folder = mkdtempSync(join(tmpdir(), 'store-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return join(folder, 'bridge.db');
}

export async function temporaryDatabase(options = '') {
  const server = inject('postgresUrl');
  const url = await newDatabase(server, options);
  onTestFinished(async () => void (await query(server, `DROP DATABASE ${new URL(url).pathname.slice(1)} (FORCE)`)));
  return url;
}

/** A file or a PostgreSQL database, whichever this run is on. */
export async function temporaryLocation() {
  return SERVER_URL ? temporaryDatabase() : temporaryPath();
}

/** Runs statements from outside the store. */
export async function execute(location: string, statements: string) {
  if (isPostgresUrl(location)) await query(location, statements);
  else {
    const connection = shell(location);
    connection.exec(statements);
    connection.close();
  }
}

export async function open(location?: string, opener: (location: string) => Promise<Store> = openStore) {
  const store = await opener(location ?? (SERVER_URL ? await temporaryDatabase() : ':memory:'));
  onTestFinished(() => store.close());
  return store;
}

/** A second connection, as a user's SQLite shell would be. */
export function shell(path: string) {
  const connection = openConnection(path);
  connection.exec('PRAGMA busy_timeout = 5000');
  onTestFinished(() => void (connection.isOpen && connection.close()));
  return connection;
}

/** A store on the real driver, with a record of its transactions and statements. */
export async function openObserved() {
  const database = SERVER_URL ? await connect(await temporaryDatabase()) : openSqlite(':memory:');
  await migrate(database);
  const seen = { transactions: 0, statements: [] as { text: string; values: readonly Value[] }[] };
  function observe(sql: Sql): Sql {
    function note(text: string, values: readonly Value[] = []) {
      seen.statements.push({ text, values });
      return [text, values] as const;
    }
    return {
      all: (text, values) => sql.all(...note(text, values)),
      first: (text, values) => sql.first(...note(text, values)),
      run: (text, values) => sql.run(...note(text, values)),
      send: (text, values) => sql.send(...note(text, values)),
      script: sql.script,
    };
  }
  const observed: Database = {
    ...database,
    read: (work) => database.read((sql) => work(observe(sql))),
    write(work, options) {
      seen.transactions++;
      return database.write((sql) => work(observe(sql)), options);
    },
  };
  const store = createStore(observed);
  onTestFinished(() => store.close());
  return { store, database, seen };
}

export async function expectOneLine(opening: Promise<unknown>, text: string) {
  const error = await opening.catch((caught) => caught);
  expect(error).toBeInstanceOf(UserError);
  expect(String(error)).toContain(text);
  expect(String(error)).not.toContain('\n');
  return String(error);
}

export function alertOf(id: string, receivedAt = START) {
  return { id, receivedAt, body: `body of ${id}`, source: '127.0.0.1' };
}

export function refusedOf(id: string, fields: Partial<RefusedAlert> = {}): RefusedAlert {
  return { ...alertOf(id), refusal: { code: 'stale', message: 'too old' }, bots: [], instrument: null, ...fields };
}

export function executionOf(alertId: string, fields: Partial<Execution> = {}): Execution {
  return {
    ...OWNER,
    id: `${alertId}-${fields.bot ?? OWNER.bot}`,
    alertId,
    instrument: BTC,
    signal: {
      format: 'universal',
      action: 'ENTER_LONG',
      orderType: 'market',
      orderPriceOffset: null,
      stampedAt: START,
      maxLagSeconds: 60,
      sizing: null,
      price: null,
    },
    fingerprint: `print-${alertId}`,
    receivedAt: START,
    status: 'queued',
    reason: null,
    warnings: [],
    progress: null,
    ...fields,
  };
}

export function orderOf(clientOrderId: string, execution: Execution | null, fields: Partial<Order> = {}): Order {
  return {
    ...OWNER,
    clientOrderId,
    exchangeOrderId: null,
    executionId: execution?.id ?? null,
    alertId: execution?.alertId ?? null,
    instrument: BTC,
    marginMode: 'cross',
    purpose: 'entry',
    side: 'buy',
    type: 'market',
    size: '1',
    price: null,
    trigger: null,
    parentOrderId: null,
    reduceOnly: false,
    state: 'sending',
    filledSize: '0',
    averagePrice: null,
    fee: '0',
    feeCurrency: null,
    profit: '0',
    reason: null,
    cancellation: null,
    followsTradeId: null,
    firedAt: null,
    createdAt: START,
    deadline: START + 5000,
    ...fields,
  };
}

export function eventOf(message: string, fields: Partial<NewEvent> = {}): NewEvent {
  return { at: START, type: 'problem', alertId: null, bot: null, message, data: {}, ...fields };
}

export function tradeOf(id: string, fields: Partial<Trade> = {}): Trade {
  return {
    ...OWNER,
    id,
    instrument: BTC,
    side: 'long',
    size: '1',
    entryPrice: '100',
    exitPrice: '101',
    openedAt: START,
    closedAt: START,
    closedBy: 'exit',
    currency: 'USDT',
    fees: '0',
    funding: '0',
    profit: '1',
    runUp: '1',
    drawdown: '0',
    ...fields,
  };
}

export function positionOf(fields: Partial<PositionRecord> = {}): PositionRecord {
  const totals = { profit: '0', potProfit: '0', day: null, dayProfit: '0' };
  const state = {
    position: null,
    userSizes: { long: '0', short: '0' },
    lastTrades: { long: null, short: null },
    totals,
  };
  return {
    ...OWNER,
    instrument: BTC,
    marginMode: 'cross',
    contract: { value: '0.01', dustSize: '0' },
    checkpoint: { at: 0, state, counted: {}, listed: {} },
    isFollowed: true,
    inherited: null,
    swings: {},
    memory: { overtakenBefore: { long: 0, short: 0 }, strategy: null, lastEntry: null },
    lastExecution: null,
    ...fields,
  };
}

/** A funding payment that is still open. */
export function fundingOf(key: string, amount = '-1', owner: Partial<RecordKey> = {}) {
  const fact: Fact = {
    kind: 'funding',
    key,
    at: START,
    billId: '1',
    amount,
    size: null,
    price: null,
    exchangeOrderId: null,
  };
  return { ...OWNER, instrument: BTC, ...owner, key, fact, booking: null };
}

export function finalFundingOf(key: string, amount = '-1'): FactChange {
  return { ...fundingOf(key, amount), booking: { size: '0', price: null, fee: '0', profit: amount } };
}

export async function admit(store: Store, alertId: string, fields: Partial<Execution> = {}) {
  const execution = executionOf(alertId, fields);
  await store.admit(alertOf(alertId, execution.receivedAt), [execution], () => {});
  return execution;
}

export function reportOf(id: string) {
  return {
    id,
    host: 'host',
    startedAt: '2027-01-01T00:00:00.000Z',
    settingsDigest: 'd',
    isLeaving: false,
    accounts: [],
  };
}

export async function messages(store: Store) {
  return (await store.eventsAfter(0, 1000)).map((event) => event.message);
}
