import { expect, test } from 'vitest';
import {
  alertOf,
  eventOf,
  executionOf,
  finalFundingOf,
  openObserved,
  orderOf,
  positionOf,
  START,
  tradeOf,
} from '../fixtures.js';
import { BOTS, everyQuery, INSTRUMENTS } from '../queries.js';

const HISTORY = 3000;
/** Far below the history, and above what a page of five needs. */
const MAX_ROWS_READ = 100;

interface Plan {
  'Node Type': string;
  'Actual Rows': number;
  'Actual Loops': number;
  'Rows Removed by Filter'?: number;
  Plans?: Plan[];
}

function rowsRead(plan: Plan): number {
  const own = (plan['Actual Rows'] + (plan['Rows Removed by Filter'] ?? 0)) * plan['Actual Loops'];
  return Math.max(own, ...(plan.Plans ?? []).map(rowsRead));
}

test.each(['before', 'after'])('%s the server has statistics, no query reads the history', async (when) => {
  const observed = await openObserved();
  const { store, database } = observed;
  const journal = store.openJournal();
  // The server must not gather statistics by itself halfway through.
  const tables = ['alerts', 'events', 'event_bots', 'executions', 'outcomes', 'orders', 'trades', 'facts'];
  const noStatistics = tables.map((table) => `ALTER TABLE ${table} SET (autovacuum_enabled = false);`).join('');
  await database.write((sql) => sql.script(noStatistics), { isLong: true });
  const write = (index) => {
    const [id, bot, at] = [`h${index}`, BOTS[index % 2], START + index];
    const status = index % 7 ? 'filled' : 'denied';
    const execution = executionOf(id, { bot, instrument: INSTRUMENTS[index % 3 ? 0 : 1], status });
    return [
      store.admit(alertOf(id, at), [execution], () => {}),
      journal.write({
        orders: [orderOf(id, execution, { state: 'filled' })],
        trades: [tradeOf(id, { bot, closedAt: at })],
        finalTrades: [id],
        positions: [positionOf({ bot })],
        facts: [finalFundingOf(id)],
        events: [eventOf('filled', { alertId: id, bot, at })],
      }),
    ];
  };
  // In small commits, which a busy machine still finishes inside the store's timeouts.
  for (let from = 0; from < HISTORY; from += 50) {
    await Promise.all(Array.from({ length: 50 }, (_, index) => write(from + index)).flat());
  }
  if (when === 'after') await database.write((sql) => sql.script('ANALYZE'), { isLong: true });

  const queries = await everyQuery(observed);
  expect(queries.size).toBeGreaterThan(50);
  for (const [text, values] of queries) {
    if (!text.startsWith('SELECT') || text.includes('pg_notify')) continue;
    // The first page of each filter, where there is the most history behind it.
    const widest = values.map((value) => (value === 9 ? START * 2 : value));
    const row = await database.read((sql) =>
      sql.first<{ 'QUERY PLAN': [{ Plan: Plan }] }>(`EXPLAIN (ANALYZE, FORMAT JSON) ${text}`, widest),
    );
    const plan = row?.['QUERY PLAN'][0].Plan as Plan;
    expect
      .soft(rowsRead(plan), `${text} ${widest}\n${JSON.stringify(plan, ['Node Type', 'Index Name', 'Plans'])}`)
      .toBeLessThan(MAX_ROWS_READ);
  }
});
