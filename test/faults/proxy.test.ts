import { expect, onTestFinished, test } from 'vitest';
import { OTHER_TOKEN } from '../http/fixtures.js';
import { startStandIn } from '../stand-in/server.js';
import { BTC } from '../support/alerts.js';
import { startProxy } from '../support/proxy.js';
import { prepareForTest, startForTest } from '../support/test-service.js';

/** Only a proxy can reach the stand-in by this name, so whatever works has gone through one. */
async function behindProxies() {
  const standIn = await startStandIn();
  onTestFinished(() => standIn.close());
  const port = Number(new URL(standIn.restUrl).port);
  const urls = { restUrl: `http://okx.invalid:${port}`, wsUrl: `ws://okx.invalid:${port}/ws/v5` };
  return { standIn, urls, http: await startProxy('http', port), socks: await startProxy('socks5', port) };
}

test('an exit waits for a proxy that refuses, which the status names without its password', async () => {
  const { standIn, urls, socks } = await behindProxies();
  const service = await startForTest({ standIn, account: { ...urls, proxy: socks.url } });
  const account = async () => (await service.admin('/api/v1/status')).body.accounts[0];
  expect(await service.outcome(service.universal('ENTER_LONG'))).toBe('filled');
  await service.until(async () => (await account()).streaming, 'the stream');
  socks.behaviour = 'wrong password';
  socks.cut();
  const exit = await service.accept(service.universal('EXIT_LONG'));
  const named = `the proxy at ${socks.address} refused the user name or password`;
  await service.until(async () => JSON.stringify(await account()).includes(named), 'the problem');
  expect(service.exchange.position(BTC)).toBe('1');
  socks.behaviour = 'open';
  await service.settled(exit);
  expect(service.exchange.position(BTC)).toBe('0');
  expect(JSON.stringify(await service.admin('/api/v1/events?limit=500')) + service.output()).not.toContain('7Hq2');
});

test('dry runs take their prices through their own proxies, and one that is down stops only its own', async () => {
  const { standIn, urls, http, socks } = await behindProxies();
  const extra = { accounts: { main: { ...urls, proxy: http.url }, other: { ...urls, proxy: socks.url } } };
  const bots = { trend: {}, swing: { account: 'other', signalToken: OTHER_TOKEN } };
  const service = await prepareForTest({ standIn, extra, bots, waitFor: 'listening' });
  socks.behaviour = 'no route';
  await service.start();
  const accounts = async () => (await service.admin('/api/v1/status')).body.accounts;
  await service.until(async () => (await accounts())[0].ready, 'the first account');
  expect(await service.outcome(service.universal('ENTER_LONG'))).toBe('filled');
  await service.until(async () => (await accounts())[1].problem?.includes(socks.address), 'the problem');
  socks.behaviour = 'open';
  await service.until(async () => (await accounts())[1].ready, 'the second account');
});
