import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { isPostgresUrl } from '../../../src/domain/database-url.js';
import { migrateWithin } from '../../../src/store/migrations.js';
import { connect } from '../../../src/store/open.js';
import { openSqlite } from '../../../src/store/sqlite/driver.js';
import { answer } from '../../stand-in/routes.js';
import type { StandIn } from '../../stand-in/server.js';

const read = (name: string) => readFileSync(new URL(name, import.meta.url), 'utf8');
const NUMBERED_TABLES = ['orders', 'books', 'ledgers', 'trades', 'flattens', 'paper'];

export const ANSWERS = JSON.parse(read('answers.json'));

/** Beside these, the account `main` was live on the stand-in, and the bot `trend` was its own. */
export const PAPER_ACCOUNT = { mode: 'dry-run', marketData: 'builtin' };
export const BOTS = {
  trend: {
    instruments: ['BTC-USDT-SWAP', 'ETH-USDT-SWAP'],
    investment: 3000,
    leverage: 5,
    stopLoss: { percent: 2 },
    takeProfit: { percent: 4 },
    trailingStop: { percent: 3, activationPercent: 1 },
  },
  paper: { account: 'paper', signalToken: 'paper-token-for-tests-0001', leverage: 2, stopLoss: { percent: 5 } },
};

/** Fills a new SQLite file or an empty PostgreSQL database, and leaves it in format 1. */
export async function loadFormat1(location: string): Promise<void> {
  const file = isPostgresUrl(location) ? null : openSqlite(location);
  await file?.makeDurable();
  const database = file ?? (await connect(location));
  await database.write(
    async (sql) => {
      await migrateWithin(sql, database, 1);
      await sql.script(read('rows.sql'));
      for (const table of file ? [] : NUMBERED_TABLES) {
        await sql.script(`SELECT setval(pg_get_serial_sequence('${table}', 'ordinal'), MAX(ordinal)) FROM ${table}`);
      }
    },
    { isLong: true },
  );
  await database.close();
}

/** For a stand-in that nothing has traded on. Its clock then runs on from `downMs` after the kill. */
export function replayExchange({ account, settings }: StandIn, downMs = 10_000): void {
  const { killedAt, steps, left } = JSON.parse(read('exchange.json'));
  const setClock = (at: number) =>
    Object.assign(settings, { clockOffsetMs: settings.clockOffsetMs + at - account.now() });
  for (const step of steps) {
    setClock(step.at);
    if (step.price) account.setPrice(step.instrument, step.price);
    else if (step.fill) account.fill(step.fill, step.size);
    else answer(account, { method: 'POST', path: step.path, query: {}, body: step.body, expTime: null });
  }
  setClock(killedAt + downMs);
  expect({
    orders: account.orders().map((order) => `${order.clOrdId} ${order.ordId} ${order.state}`),
    algos: account.algos().map((algo) => `${algo.algoClOrdId} ${algo.algoId} ${algo.state}`),
    bills: account.fills().map((fill) => fill.billId),
  }).toEqual(left);
}
