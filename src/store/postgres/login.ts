import { isIP } from 'node:net';
import type { ConnectionOptions, PeerCertificate } from 'node:tls';
import pg from 'pg';
import type { Address, Server } from './address.js';
import { checkHostName } from './certificates.js';
import { SilenceError, StandbyError } from './failure.js';
import { SILENCE_MS } from './limits.js';
import type { Security, Tls } from './security.js';
import { sever } from './session.js';
import { readPassword } from './surroundings.js';

const BIGINT_AS_NUMBER = new pg.TypeOverrides();
BIGINT_AS_NUMBER.setTypeParser(pg.types.builtins.INT8, Number);

function tlsOptions({ context, checks }: Tls, host: string): ConnectionOptions {
  return {
    secureContext: context(),
    servername: isIP(host) ? undefined : host,
    rejectUnauthorized: checks !== 'nothing',
    checkServerIdentity: (_name: string, certificate: PeerCertificate): Error | undefined =>
      checks === 'name' ? checkHostName(host, certificate) : undefined,
  };
}

function configOf({ user, database, parameters }: Address, { host, ip, port }: Server, tls: Security): pg.ClientConfig {
  const hostInPasswordFile = host.startsWith('/') ? 'localhost' : host;
  return {
    host: ip ?? host,
    port,
    user,
    database,
    password:
      parameters.password ??
      ((): string => readPassword(parameters.passfile, [hostInPasswordFile, String(port), database, user])),
    ssl: tls ? tlsOptions(tls, host) : false,
    sslnegotiation: tls && parameters.sslnegotiation === 'direct' ? 'direct' : 'postgres',
    enableChannelBinding: tls?.needsBinding,
    options: parameters.options,
    application_name: parameters.application_name,
    fallback_application_name: 'signal-bridge',
    types: BIGINT_AS_NUMBER,
    keepAlive: true,
    pipeline: true,
  };
}

/** The library binds where the server offers it, and would otherwise give the password to whoever asks. */
function insistOnBinding({ connection }: pg.Client, refuse: (error: Error) => void): void {
  let isBound = false;
  const fail = (): void => refuse(new Error('channel_binding=require, and this TLS login is not bound'));
  connection.on('authenticationCleartextPassword', fail);
  connection.on('authenticationMD5Password', fail);
  connection.on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
    if (!mechanisms.includes('SCRAM-SHA-256-PLUS')) fail();
  });
  connection.on('authenticationSASLFinal', () => {
    isBound = true;
  });
  connection.on('authenticationOk', () => isBound || fail());
}

/** One attempt on one server, for at most `SILENCE_MS`. A failure leaves no socket open. */
export async function logIn(address: Address, server: Server, tls: Security): Promise<pg.Client> {
  const client = new pg.Client(configOf(address, server, tls));
  // Whoever is using a connection that breaks hears of it through their query.
  client.on('error', () => undefined);

  async function open(): Promise<void> {
    await client.connect();
    if (!address.hasStandbys) return;
    const { rows } = await client.query('SHOW transaction_read_only');
    if (rows[0]?.transaction_read_only === 'on') throw new StandbyError();
  }

  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise<void>((resolve, reject) => {
      function giveUp(error: unknown): void {
        sever(client);
        reject(error);
      }
      timer = setTimeout(() => giveUp(new SilenceError()), SILENCE_MS);
      if (tls?.needsBinding) insistOnBinding(client, giveUp);
      open().then(resolve, giveUp);
    });
    return client;
  } finally {
    clearTimeout(timer);
  }
}
