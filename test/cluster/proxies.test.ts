import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { freePort } from '../support/free-port.js';
import { findProgram } from '../support/installed.js';
import { createTempFolder } from '../support/temp-folder.js';
import { until } from '../support/until.js';

const CADDY = findProgram('caddy');
const deployed = (name: string) => readFileSync(new URL(`../../deploy/${name}`, import.meta.url), 'utf8');

/** Stands for an instance. A frozen one takes connections and answers nothing, and its health check still passes. */
async function startInstance() {
  const instance = { address: '', isFrozen: false, posts: [] as { body: string; path?: string; sender: unknown }[] };
  const server = createServer(async (request, response) => {
    if (request.url === '/healthz') return response.end();
    if (instance.isFrozen) return undefined;
    if (request.method !== 'POST') return response.writeHead(404).end();
    instance.posts.push({ body: await text(request), path: request.url, sender: request.headers['x-forwarded-for'] });
    return response.writeHead(202).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  instance.address = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  return instance;
}

/** Gives a function that posts to the site, and resolves with the status. */
async function startCaddy(site: string, variables: Record<string, string> = {}) {
  const folder = createTempFolder();
  const origin = `http://127.0.0.1:${await freePort()}`;
  const path = folder.file('Caddyfile');
  writeFileSync(path, `{\nadmin off\ndefault_bind 127.0.0.1\n}\n${site.replace('$$BRIDGE_DOMAIN', origin)}`);
  const env = { HOME: folder.path, BRIDGE_DOMAIN: origin, ...variables };
  const caddy = spawn(CADDY ?? '', ['run', '--config', path], { env, stdio: 'ignore' });
  onTestFinished(async () => {
    if (caddy.kill('SIGKILL')) await once(caddy, 'exit');
    folder.remove();
  });
  await until(async () => (await fetch(`${origin}/healthz`)).ok, 'Caddy to start');
  const headers = { 'x-forwarded-for': '192.0.2.1' };
  return async (body: string) => (await fetch(`${origin}/webhook`, { method: 'POST', body, headers })).status;
}

describe.skipIf(!CADDY)('Caddy', () => {
  test('passes over a frozen instance with the whole alert, and asks for a resend when both are frozen', async () => {
    const [a, b] = [await startInstance(), await startInstance()];
    const script: string = parse(deployed('compose.cluster.yaml')).services.caddy.entrypoint.at(-1);
    const site = script.split(/END\n/)[1] ?? '';
    const post = await startCaddy(site.replace('bridge-a:8080', a.address).replace('bridge-b:8080', b.address));
    const bodies = Array.from({ length: 20 }, (_, index) => `${index + 10}`.repeat(30_000));

    a.isFrozen = true;
    expect(await Promise.all(bodies.map(post))).toEqual(bodies.map(() => 202));
    expect(b.posts.toSorted((one, other) => one.body.localeCompare(other.body))).toEqual(
      bodies.map((body) => ({ body, path: '/webhook', sender: '127.0.0.1' })),
    );
    b.isFrozen = true;
    expect(await post('alert')).toBe(503);
  });

  test('asks for a resend when the only bridge is frozen', async () => {
    const bridge = await startInstance();
    const post = await startCaddy(deployed('Caddyfile'), { BRIDGE_UPSTREAM: bridge.address });
    expect(await post('alert')).toBe(202);
    expect(bridge.posts).toEqual([{ body: 'alert', path: '/webhook', sender: '127.0.0.1' }]);
    bridge.isFrozen = true;
    expect(await post('alert')).toBe(503);
  });
});
