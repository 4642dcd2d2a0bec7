import { Agent, type ClientRequestArgs } from 'node:http';
import { Agent as SecureAgent } from 'node:https';
import type { Socket } from 'node:net';
import type { okx } from 'ccxt';
import type { Clock } from '../../domain/clock.js';
import { withoutBrackets } from './proxy.js';
import { createTunnels, type Target } from './proxy-tunnel.js';

type Connected = (error: Error | null, socket?: Socket) => void;

/**
 * Replaces each of ccxt's three ways to connect, so that none is left that goes around the proxy. The result gives up
 * the connections that are still being opened.
 */
export async function routeThroughProxy(client: okx, proxyUrl: string, clock: Clock): Promise<() => void> {
  const tunnels = await createTunnels(proxyUrl, clock);

  function open(target: Target, done: Connected): void {
    tunnels.open(target).then((socket): void => done(null, socket), done);
  }

  function connectRest(
    { hostname, port, protocol }: Pick<URL, 'hostname' | 'port' | 'protocol'>,
    done: Connected,
  ): void {
    const isSecure = protocol === 'https:';
    open({ host: withoutBrackets(hostname), port: Number(port) || (isSecure ? 443 : 80), isSecure }, done);
  }

  function streamAgent(isSecure: boolean): Agent {
    const createConnection = ({ host, port }: ClientRequestArgs, done: Connected): void =>
      open({ host: String(host), port: Number(port), isSecure }, done);
    return Object.assign(isSecure ? new SecureAgent() : new Agent(), { createConnection });
  }

  client.fetchDispatcher = new client.undiciModule.Agent({ ...client.getDispatcherOptions(), connect: connectRest });
  client.httpAgent = streamAgent(false);
  client.agent = streamAgent(true);
  return tunnels.close;
}
