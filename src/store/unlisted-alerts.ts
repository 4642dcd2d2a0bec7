import { setImmediate as nextTurn } from 'node:timers/promises';
import type { UnlistedAlerts } from '../domain/audit.js';
import { isWithin, type Period } from '../domain/period.js';
import type { AlertQuery, AuditLog } from '../domain/store.js';
import { findAlertSequences } from './alert-pages.js';
import { readHead } from './chain.js';
import type { Database, Sql } from './database.js';

const EVENTS_PER_READ = 5000;
/** Of a longer log, the older part is read by the calls that follow. */
const MAX_READS_PER_CALL = 20;

type Search = Omit<AlertQuery, 'limit' | 'cursor'>;

/** One `refusals_dropped` event. There is at most one an hour. */
interface Notice {
  at: number;
  count: number;
}

/** Sequences from `from` up to but not including `to`. */
interface Stretch {
  from: number;
  to: number;
}

export function createUnlistedReader(database: Pick<Database, 'read'>): AuditLog['unlistedAlerts'] {
  const countLeftOut = createLeftOutCounter(database);
  return async (search: Search): Promise<UnlistedAlerts> => {
    const { status = 'refused' } = search;
    if (status !== 'refused' && status !== 'not_traded') return { leftOut: 0, unattributed: false };
    return {
      leftOut: await countLeftOut(search),
      unattributed: await database.read((sql) => hidesRefusals(sql, search)),
    };
  };
}

/** A refusal is listed under an empty name where it had no bot or no instrument. */
async function hidesRefusals(sql: Sql, { bot, instrument, since, until }: Search): Promise<boolean> {
  const nameless = [...(bot === undefined ? [] : [{ bot: '' }]), ...(instrument ? [{ bot, instrument: '' }] : [])];
  for (const names of nameless) {
    if ((await findAlertSequences(sql, { ...names, status: 'refused', since, until, limit: 1 })).length > 0)
      return true;
  }
  return false;
}

/** No index finds events by type, so the log is read once, newest first, and its notices are kept. */
function createLeftOutCounter(database: Pick<Database, 'read'>): (period: Period) => Promise<number> {
  const notices: Notice[] = [];
  const unread: Stretch[] = [];
  let end = 1;
  let reading: Promise<void> | null = null;

  async function readOn(): Promise<void> {
    const to = (await database.read(readHead)).sequence + 1;
    if (to > end) unread.push({ from: end, to });
    end = Math.max(end, to);
    for (let reads = 0; reads < MAX_READS_PER_CALL; reads++) {
      const stretch = unread.at(-1);
      if (!stretch) return;
      // SQLite answers without giving up the thread.
      if (reads > 0) await nextTurn();
      const from = Math.max(stretch.from, stretch.to - EVENTS_PER_READ);
      notices.push(...(await database.read((sql) => readNotices(sql, { from, to: stretch.to }))));
      stretch.to = from;
      if (from === stretch.from) unread.pop();
    }
  }

  return async (period: Period): Promise<number> => {
    reading ??= readOn().finally(() => {
      reading = null;
    });
    await reading;
    return notices.reduce((total, { at, count }) => (isWithin(period, at) ? total + count : total), 0);
  };
}

async function readNotices(sql: Sql, { from, to }: Stretch): Promise<Notice[]> {
  const statement = "SELECT at, data FROM events WHERE sequence >= ? AND sequence < ? AND type = 'refusals_dropped'";
  const rows = await sql.all<{ at: number; data: string }>(statement, [from, to]);
  return rows.map(({ at, data }) => ({ at, count: Number(JSON.parse(data).count) || 0 }));
}
