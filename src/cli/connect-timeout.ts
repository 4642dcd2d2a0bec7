import { getDefaultAutoSelectFamilyAttemptTimeout, setDefaultAutoSelectFamilyAttemptTimeout } from 'node:net';

/** Enough for the far side of the world, and a dead first address still leaves the database its time to connect. */
const ATTEMPT_TIMEOUT_MS = 1000;

/**
 * Node gives each address of a host but the last 250 ms to connect, so a distant host cannot be reached at all where
 * the last is IPv6 and the network has none (nodejs/node#54359). This holds for every connection of the process: OKX,
 * a proxy, the database and notifications. A longer time from Node's own flag is kept.
 */
export function raiseConnectTimeout(): void {
  setDefaultAutoSelectFamilyAttemptTimeout(Math.max(ATTEMPT_TIMEOUT_MS, getDefaultAutoSelectFamilyAttemptTimeout()));
}
