import { expect, it } from 'vitest';
import { until } from '../support/until.js';
import { BTC, connectedRig, unwrap } from './rig.js';

const NIGHT_MS = 8 * 3_600_000;

async function subscribedRig() {
  const rig = await connectedRig();
  const states: boolean[] = [];
  rig.exchange.subscribe((push) => push.kind === 'stream' && states.push(push.isUp));
  await until(() => states.length === 1, 'the stream');
  return { ...rig, states };
}

it('a sleep drops the stream at once, and it comes back on a clock that is measured again', async () => {
  const { okx, clock, exchange, market, states } = await subscribedRig();
  clock.hostErrorMs = 1000;
  exchange.dropStaleStream();
  expect([states, okx.requestsTo('GET public/time').length]).toEqual([[true], 1]);
  clock.sleep(NIGHT_MS);
  exchange.dropStaleStream();
  expect(states).toEqual([true, false]);
  await until(() => market.now() === okx.account.now(), 'the clock');
  clock.advance(1500);
  await until(() => states.length === 3, 'the stream');
  exchange.dropStaleStream();
  expect(states).toEqual([true, false, true]);
});

it('a stream that has been silent is dropped before its timer fires', async () => {
  const { clock, exchange, states } = await subscribedRig();
  clock.freeze(6000);
  exchange.dropStaleStream();
  expect(states).toEqual([true, false]);
});

it('the clock is asked for again, once a second, while the network is still down after a sleep', async () => {
  const { okx, clock, exchange, market } = await connectedRig();
  okx.inject({ route: 'public/time', reply: 'html' });
  clock.sleep(NIGHT_MS);
  exchange.dropStaleStream();
  expect(await market.prepare()).toMatchObject({ ok: false });
  exchange.dropStaleStream();
  await market.quote(BTC);
  expect(okx.requestsTo('GET public/time')).toHaveLength(2);
  clock.advance(1000);
  exchange.dropStaleStream();
  await until(() => market.now() === okx.account.now(), 'the clock');
});

it('a streamed price from before a sleep is not served', async () => {
  const { okx, clock, market } = await connectedRig();
  await new Promise((resolve) => market.watch(BTC, resolve));
  okx.account.setPrice(BTC, '48000');
  clock.sleep(NIGHT_MS);
  expect(String(unwrap(await market.quote(BTC)).last)).toBe('48000');
});

it('a price or a time whose reply waited out a sleep is asked for again', async () => {
  const { okx, clock, market } = await connectedRig();
  let wake = () => {};
  const awake = new Promise<void>((resolve) => {
    wake = resolve;
  });
  okx.inject({ route: '*', times: 2, until: awake });
  clock.advance(61_000);
  const reads = Promise.all([market.quote(BTC), market.prepare()]);
  await until(() => okx.requests.filter(({ isFaulted, reply }) => isFaulted && reply).length === 2, 'both requests');
  clock.sleep(NIGHT_MS);
  okx.account.setPrice(BTC, '48000');
  wake();
  const [quote] = await reads;
  expect([String(unwrap(quote).last), market.now()]).toEqual(['48000', okx.account.now()]);
});
