import pg from 'pg';
import type { Address, Server } from './address.js';
import { explainFailure, SilenceError, StandbyError } from './failure.js';
import { logIn } from './login.js';

export interface Connector {
  /** For messages, so it holds no password. */
  name: string;
  /** Takes at most `SILENCE_MS` for each server and way. Its failure is worded for the user. */
  connect(): Promise<pg.Client>;
}

/** These say only that this way is closed, so the failure of another says more. */
const CLOSED_WAY = /does not support SSL|pg_hba\.conf|SSL required/;

function isOutOfReach(error: unknown): boolean {
  const syscall = (error as NodeJS.ErrnoException).syscall;
  return (
    error instanceof SilenceError ||
    error instanceof AggregateError ||
    ['connect', 'getaddrinfo'].includes(syscall ?? '')
  );
}

/** Classes 28 and 08 are refusals of a login, which may depend on TLS. Any other verdict is the same either way. */
function mayPassAnotherWay(error: unknown): boolean {
  if (error instanceof pg.DatabaseError) return /^(28|08)/.test(error.code ?? '');
  return !isOutOfReach(error) && !(error instanceof StandbyError);
}

function mostTelling(errors: readonly unknown[]): unknown {
  const answers = errors.filter((error) => !isOutOfReach(error) && !(error instanceof StandbyError));
  return (
    answers.find((error) => !CLOSED_WAY.test(String(error))) ??
    answers.find((error) => error instanceof pg.DatabaseError) ??
    answers[0] ??
    errors.find((error) => error instanceof StandbyError) ??
    errors[0]
  );
}

/** Tries each server, and each way to it, as `psql` does. It starts at the server that last answered. */
export function createConnector(address: Address): Connector {
  const { name, servers } = address;
  let lastGood: Server | undefined;

  async function connect(): Promise<pg.Client> {
    const errors: unknown[] = [];
    for (const server of new Set(lastGood ? [lastGood, ...servers] : servers)) {
      for (const way of server.ways) {
        try {
          const client = await logIn(address, server, way);
          lastGood = server;
          return client;
        } catch (error) {
          errors.push(error);
          if (!mayPassAnotherWay(error)) break;
        }
      }
    }
    throw explainFailure(mostTelling(errors), name);
  }

  return { name, connect };
}
