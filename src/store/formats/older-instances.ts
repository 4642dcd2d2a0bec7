import { setTimeout as sleep } from 'node:timers/promises';
import type { InstanceReport } from '../../domain/cluster.js';
import type { Log } from '../../domain/log.js';
import { UserError } from '../../domain/user-error.js';
import type { Database, Sharing, Sql } from '../database.js';
import { type RecordRow, recordOf } from '../rows.js';

const POLL_MS = 250;
/** Well over the 6 s for which a heartbeat or a lease lasts. */
const MAX_WAIT_MS = 15_000;

interface Presence {
  hosts: string[];
  /** Each changes whenever its instance or lease is renewed. */
  marks: string[];
}

async function readPresence(sql: Sql, { now }: Sharing): Promise<Presence> {
  type Row = { id: string; expires_at: number };
  const [instances, leases] = await Promise.all([
    sql.all<Row & RecordRow>(`SELECT id, expires_at, record FROM instances WHERE expires_at > ${now} ORDER BY id`),
    sql.all<Row>(`SELECT name AS id, expires_at FROM leases WHERE expires_at > ${now}`),
  ]);
  return {
    hosts: [...new Set(instances.map((row) => recordOf<InstanceReport>(row).host))],
    marks: [...instances, ...leases].map((row) => `${row.id} ${row.expires_at}`),
  };
}

function stillRunning(name: string, { hosts }: Presence): UserError {
  const where = hosts.length > 0 ? ` (on ${hosts.join(', ')})` : '';
  return new UserError(
    `the database ${name} must be upgraded, but an older signal-bridge is still running on it${where}: ` +
      'stop every older instance, back up with pg_dump, then start this one again',
  );
}

/** For a migration, which must have locked the heartbeats out. */
export async function refuseOlderInstances(sql: Sql, { name, sharing }: Database): Promise<void> {
  const presence = sharing && (await readPresence(sql, sharing));
  if (presence && presence.marks.length > 0) throw stillRunning(name, presence);
}

/**
 * An instance that was killed or is frozen stays listed until its leases run out, and its orders can reach the exchange
 * until then. This waits for that, and throws as soon as one shows that it is alive.
 */
export async function outwaitOlderInstances(database: Database, format: number, log: Pick<Log, 'info'>): Promise<void> {
  const { name, sharing } = database;
  if (!sharing) return;
  let firstMarks: ReadonlySet<string> | undefined;
  for (let waitedMs = 0; ; waitedMs += POLL_MS) {
    const [row, presence] = await database.read((sql) =>
      Promise.all([sql.first<{ version: number }>('SELECT version FROM bridge_format'), readPresence(sql, sharing)]),
    );
    // Once another new instance has upgraded it, the heartbeats are that one's.
    if (row?.version !== format || presence.marks.length === 0) return;
    if (!firstMarks) log.info(`Checking that the older instances have stopped, before upgrading the database ${name}`);
    firstMarks ??= new Set(presence.marks);
    const isRenewed = presence.marks.some((mark) => !firstMarks?.has(mark));
    if (isRenewed || waitedMs >= MAX_WAIT_MS) throw stillRunning(name, presence);
    await sleep(POLL_MS);
  }
}
