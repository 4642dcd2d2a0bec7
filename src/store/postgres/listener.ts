import type pg from 'pg';
import type { Connector } from './connector.js';
import { SILENCE_MS } from './limits.js';
import { createSession, sever } from './session.js';

export const CHANNEL = 'signal_bridge';

const RECONNECT_MS = 500;
/** A connection that only listens would never notice that the server has gone silent. */
const PING_MS = 5000;

/** Listens on a connection of its own until the result is called. Each time it connects, `listener` gets null. */
export function listen({ name, connect }: Connector, listener: (message: string | null) => void): () => void {
  let client: pg.Client | undefined;
  let timer: NodeJS.Timeout | undefined;
  let isStopped = false;

  function start(): void {
    connect().then((own) => (isStopped ? sever(own) : use(own)), startLater);
  }

  function startLater(): void {
    if (!isStopped) timer = setTimeout(start, RECONNECT_MS).unref();
  }

  function use(own: pg.Client): void {
    const session = createSession(own, name, SILENCE_MS);
    let isLost = false;
    client = own;

    function onLost(): void {
      if (isLost) return;
      isLost = true;
      clearTimeout(timer);
      sever(own);
      startLater();
    }

    async function subscribe(): Promise<void> {
      await session.query(`LISTEN ${CHANNEL}`);
      if (!isLost && !isStopped) timer = setTimeout(() => subscribe().catch(onLost), PING_MS).unref();
    }

    own.on('error', onLost);
    own.on('notification', ({ payload }) => listener(payload ?? null));
    subscribe().then(() => listener(null), onLost);
  }

  start();
  return (): void => {
    isStopped = true;
    clearTimeout(timer);
    if (client) sever(client);
  };
}
