import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { UserError } from '../../domain/user-error.js';
import { readSecurity, type Security } from './security.js';
import { readInherited } from './surroundings.js';
import { malformed, type Parameters, readUrl } from './url.js';

const DEFAULT_PORT = '5432';
/** Where the usual builds of the server put their socket. */
const SOCKET_FOLDER = process.platform === 'linux' ? '/var/run/postgresql' : '/tmp';

export interface Server {
  /** A name, an IP address or a socket's folder. */
  host: string;
  /** What to connect to, where `hostaddr` gives it. */
  ip: string | undefined;
  port: number;
  ways: readonly Security[];
}

export interface Address {
  /** For messages, so it holds no password. */
  name: string;
  user: string;
  database: string;
  servers: readonly Server[];
  /** The URL lists several servers, of which only the primary will do. */
  hasStandbys: boolean;
  parameters: Parameters;
}

function listServers({ host = '', hostaddr = '', port = '' }: Parameters, ways: readonly Security[]): Server[] {
  const [hosts, ips, ports] = [host.split(','), hostaddr.split(','), port.split(',')];
  const count = Math.max(hosts.length, ips.length);
  if (ports.length > 1 && ports.length !== count) {
    throw new UserError(`the PostgreSQL URL has ${ports.length} ports for ${count} hosts: give one, or one for each`);
  }
  return Array.from({ length: count }, (_, index): Server[] => {
    const number = Number(ports[ports.length > 1 ? index : 0] || DEFAULT_PORT);
    if (!Number.isInteger(number) || number < 1 || number > 65_535) throw malformed();
    const ip = ips[index] || undefined;
    const named = hosts[index] || ip;
    // With no host `psql` takes the socket, but addresses in use count on localhost, where logins have other rules.
    const hasSocket = existsSync(`${SOCKET_FOLDER}/.s.PGSQL.${number}`);
    const names = named ? [named] : ['localhost', ...(hasSocket ? [SOCKET_FOLDER] : [])];
    return names.map((name) => ({ host: name, ip, port: number, ways: name.startsWith('/') && !ip ? [null] : ways }));
  }).flat();
}

/** Reads `url` as `psql` does, with the PG variables and the user's own files. */
export function readAddress(url: string): Address {
  const written = readUrl(url);
  const inherited = readInherited(written);
  const parameters = { ...inherited, ...written };
  const servers = listServers(parameters, readSecurity(written, inherited));
  const user = parameters.user ?? (process.env.USER || userInfo().username);
  const database = parameters.dbname ?? user;
  const hasStandbys = `${parameters.host}${parameters.hostaddr}`.includes(',');
  const places = servers.slice(0, hasStandbys ? undefined : 1).map(({ host, port }) => `${host}:${port}`);
  const name = `postgres://${places.join(',')}/${encodeURIComponent(database)}`;
  return { name, user, database, servers, hasStandbys, parameters };
}
