import { describe, expect, it } from 'vitest';
import { createAllowList } from '../../src/http/senders.js';
import { until } from '../support/until.js';
import { alert, ETH, OTHER_TOKEN } from './fixtures.js';
import { openPorts } from './ports.js';

const TRADINGVIEW = '52.89.214.238';
const STRANGER = '203.0.113.9';

async function open(server: object) {
  const ports = await openPorts(server);
  const postFor = (chain: string) => ports.webhook.post('/webhook').set('X-Forwarded-For', chain).send(alert());
  async function sourceOf(chain: string) {
    const { id } = (await postFor(chain).expect(202)).body;
    return (await ports.read(`/alerts/${id}`)).events[0].data.source;
  }
  return { ...ports, postFor, sourceOf };
}

describe('allowIps', () => {
  it.each([
    ['tradingview', ['52.89.214.238', '34.212.75.30', '54.218.53.128', '52.32.178.7'], ['52.89.214.239', null]],
    ['10.1.0.0/16', ['10.1.0.0', '10.1.255.255', '::ffff:10.1.2.3', '::ffff:a01:203'], ['10.2.0.0', '::a01:203']],
    ['10.1.2.3/8', ['10.200.0.1'], ['11.1.2.3']],
    ['::ffff:10.1.2.3', ['10.1.2.3'], ['10.1.2.4']],
    ['::ffff:10.1.0.0/112', ['10.1.2.3'], ['10.2.2.3']],
    ['2001:DB8::/32', ['2001:db8:0:0::1'], ['2001:db9::1', '32.1.13.184']],
  ])('reads %s as those senders and no others', (entry, inside, outside) => {
    expect([...inside, ...outside].filter(createAllowList([entry]))).toEqual(inside);
  });

  it('refuses and records an outsider on every webhook path, and leaves the probes open', async () => {
    const { webhook, read } = await open({ allowIps: ['tradingview'] });
    for (const path of ['/webhook', '/WEBHOOK/', '/algo/signal/trigger', '/pap/algo/signal/trigger']) {
      const { error } = (await webhook.post(path).send(alert()).expect(403)).body;
      expect(error).toEqual({ code: 'ip_not_allowed', message: expect.stringContaining('127.0.0.1 is not in') });
    }
    await webhook.get('/healthz').expect(200);
    await until(async () => (await read('/alerts')).alerts.length === 4, 'the refusals');
    for (const stored of (await read('/alerts')).alerts) {
      expect(stored).toMatchObject({ body: '', bots: ['trend'], refusal: { code: 'ip_not_allowed' }, executions: [] });
    }
  });
});

describe('X-Forwarded-For', () => {
  it.each([undefined, '10.0.0.1'])('gets nobody in when trustProxy is %s', async (trustProxy) => {
    const { postFor } = await open({ allowIps: ['tradingview'], trustProxy });
    expect((await postFor(TRADINGVIEW).expect(403)).body.error.message).toMatch(/127.0.0.1.*server.trustProxy/);
  });

  it('is not taken for the source without trustProxy', async () => {
    expect(await (await open({})).sourceOf(STRANGER)).toBe('127.0.0.1');
  });

  it.each(['loopback', 1])('is believed only as far as trustProxy: %s wrote it', async (trustProxy) => {
    const { postFor, sourceOf } = await open({ allowIps: ['tradingview', '127.0.0.1'], trustProxy });
    expect((await postFor(`${TRADINGVIEW}, ${STRANGER}`).expect(403)).body.error.message).toContain(STRANGER);
    expect(await sourceOf(`${STRANGER}, ${TRADINGVIEW}`)).toBe(TRADINGVIEW);
    expect(await sourceOf(`::ffff:${TRADINGVIEW}`)).toBe(TRADINGVIEW);
  });

  it('is neither allowed nor kept when it is not an address', async () => {
    const guarded = await open({ allowIps: ['127.0.0.1'], trustProxy: 'loopback' });
    expect((await guarded.postFor('<b>me</b>').expect(403)).text).not.toContain('<b>');
    expect(await (await open({ trustProxy: 'loopback' })).sourceOf('<b>me</b>')).toBeNull();
  });
});

describe('maxAlertsPerMinute', () => {
  it('slows the token that is past it, and no other', async () => {
    const { webhook } = await open({ maxAlertsPerMinute: 2 });
    const post = (fields?: object) => webhook.post('/webhook').send(alert(fields));
    for (let count = 0; count < 3; count += 1) await post({ signalToken: 'not-a-token-of-any-bot' }).expect(401);
    await post().expect(202);
    await post().expect(202);
    expect((await post().expect(429)).body.error.code).toBe('rate_limited');
    await post({ signalToken: OTHER_TOKEN, instrument: ETH }).expect(202);
  });
});
