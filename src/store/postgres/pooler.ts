import type pg from 'pg';
import { readAddress } from './address.js';
import { createConnector } from './connector.js';
import { POOLER_ADVICE } from './failure.js';
import { SILENCE_MS } from './limits.js';
import { createSession } from './session.js';

/** A busy pooler may hand out a different session each time, so one look can miss it. */
const ROUNDS = 3;

/**
 * A sentence for the user if `url` leads to a pooler in transaction mode, else null. One that keeps track of prepared
 * statements gives no error, while it loses the session's settings and the news between instances.
 */
export async function describePooler(url: string): Promise<string | null> {
  const { name, connect } = createConnector(readAddress(url));
  const clients: pg.Client[] = [];

  async function sessionOf(client: pg.Client): Promise<number> {
    return (await createSession(client, name, SILENCE_MS).query('SELECT pg_backend_pid() AS id')).rows[0].id;
  }

  try {
    const first = await connect();
    clients.push(first);
    const session = await sessionOf(first);
    // A server names the session's process at login, where a pooler makes a number up.
    if (session === (first as pg.Client & { processID: number }).processID) return null;
    const second = await connect();
    clients.push(second);
    for (let round = 0; round < ROUNDS; round++) {
      if ((await sessionOf(second)) === session || (await sessionOf(first)) !== session) {
        return `the database ${name} shares its sessions, so instances may miss each other's alerts: ${POOLER_ADVICE}`;
      }
    }
    return null;
  } catch {
    // A server that cannot be reached is reported by whatever uses it.
    return null;
  } finally {
    for (const client of clients) void client.end();
  }
}
