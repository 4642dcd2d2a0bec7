import { expect, test } from 'vitest';
import type { Fault, LoggedRequest } from '../stand-in/faults.js';
import { bodiesOf, prepareTrial } from './trial-rig.js';

const CONTRACT = 'ETH-USDT-SWAP';
const GROUPS = ['order_taken', 'limit_rests', 'leverage_set', 'attached_appears', 'spot_stop_rests'];

const isPost = ({ method }: LoggedRequest) => method === 'POST';

/** Is true of the `count`th request that `matches`, and of no other. */
function nth(count: number, matches: (request: LoggedRequest) => boolean = () => true) {
  let seen = 0;
  return (request: LoggedRequest) => matches(request) && ++seen === count;
}

test.each(GROUPS)('whichever reply is lost in the tests of %s, nothing is left', { timeout: 120_000 }, async (id) => {
  const rig = await prepareTrial({ standIn: { rateLimits: false, spotStopsLockCoins: true } });
  await rig.run(id);
  const posts = rig.posts().length;
  expect(posts).toBeGreaterThan(2);
  for (let count = 1; count <= posts; count += 1) {
    const fault = rig.standIn.inject({ route: '*', when: nth(count, isPost), carryOut: true, reply: 'reset' });
    const { left } = await rig.run(id);
    expect([count, fault.hits, left]).toEqual([count, 1, []]);
    rig.expectNothingLeft();
  }
});

test.each<[string, string, Fault]>([
  ['an order that never arrives', 'order_taken', { route: 'place', reply: 'reset' }],
  ['a second order under one id that never arrives', 'id_reuse', { route: 'place', when: nth(3), reply: 'reset' }],
  ['a stop that never arrives', 'spot_stop_rests', { route: 'POST trade/order-algo', reply: 'html' }],
  ['a leverage that never arrives', 'leverage_set', { route: 'account/set-leverage', reply: 'html' }],
  ['look-ups that always fail', 'stop_rests', { route: 'GET trade/order', reply: 'html', times: 20 }],
])('after %s the tests count as unfinished, and nothing is left', async (_name, id, fault) => {
  const rig = await prepareTrial();
  rig.standIn.inject(fault);
  const { code, lines, left } = await rig.run(id);
  expect([code, left, lines[id]]).toEqual([1, [], expect.stringMatching(/^NOT_TESTED/)]);
  rig.expectNothingLeft();
});

test.each(['SIGINT', 'SIGTERM', 'SIGHUP'] as const)('%s ends the tests, but not the clean-up', async (signal) => {
  const rig = await prepareTrial();
  const before = process.listeners(signal);
  const isIsolated = (request: LoggedRequest) => bodiesOf(request)[0]?.tdMode === 'isolated';
  const isMidway =
    signal === 'SIGINT' ? (request: LoggedRequest) => request.route === 'POST account/set-leverage' : isIsolated;
  function interrupt(request: LoggedRequest) {
    if (isMidway(request))
      for (const listener of process.listeners(signal)) if (!before.includes(listener)) listener(signal);
    return false;
  }
  rig.standIn.inject({ route: '*', when: interrupt });
  const { code, lines, err, traded } = await rig.run('leverage_set', 'spot_buy');
  expect([code, lines.spot_buy]).toEqual([1, 'NOT_TESTED: the trial was interrupted']);
  expect([err, traded]).toEqual([expect.stringContaining('Stopping'), expect.not.arrayContaining(['BTC-USDT'])]);
  expect(process.listeners(signal)).toEqual(before);
  rig.expectNothingLeft();
});

test('when OKX takes no more requests that write, each thing that is left is named, and the trial stops', async () => {
  const rig = await prepareTrial();
  const isBroken = () => rig.account.openAlgos().length > 0;
  rig.standIn.inject({ route: /^POST/, when: isBroken, reply: { code: '50120' }, times: Infinity });
  const { code, out } = await rig.print(['stop_rests', 'spot_buy']);
  const [stop] = rig.account.openAlgos();
  expect(code).toBe(1);
  expect(out).toMatch(/NOT TESTED +A spot market buy .*could not clean up/);
  expect(out.slice(out.indexOf('CLEAN-UP FAILED')).split('\n').slice(1, -1)).toEqual([
    expect.stringContaining(
      `${CONTRACT}: a stop to sell 0.002 ETH (0.02 contracts), with client id ${stop?.algoClOrdId}, still rests (OKX does not accept the API key: give the key the Read and Trade permissions on OKX. OKX answered 50120`,
    ),
    expect.stringContaining(
      `${CONTRACT}: a long of 0.002 ETH (0.02 contracts) in cross margin (OKX does not accept the API key: give the key the Read and Trade permissions on OKX. OKX answered 50120`,
    ),
  ]);
  expect(out).not.toContain('left nothing');

  rig.standIn.clearFaults();
  const next = await rig.run('order_taken');
  expect([next.traded, next.notes]).toEqual([
    ['SOL-USDT-SWAP'],
    expect.arrayContaining([expect.stringMatching(/earlier trial.*ETH-USDT-SWAP/)]),
  ]);
});

test('a leverage that cannot be put back is named with both values', async () => {
  const rig = await prepareTrial();
  const when = (request: LoggedRequest) => bodiesOf(request)[0]?.lever === '3';
  rig.standIn.inject({ route: 'account/set-leverage', when, reply: { code: '59107' }, times: Infinity });
  const { code, left } = await rig.run('leverage_set');
  expect([code, left, rig.account.positions()]).toEqual([
    1,
    [expect.stringMatching(/cross leverage is 2x, and was 3x .*59107/)],
    [],
  ]);
});

test('when OKX stops answering altogether, the trial still ends, and says what it may have left', async () => {
  const rig = await prepareTrial();
  rig.standIn.inject({ route: 'place', carryOut: true, reply: 'reset' });
  rig.standIn.inject({ route: '*', when: () => rig.account.totals.orders > 0, reply: 'html', times: Infinity });
  const { code, left } = await rig.run('order_taken');
  expect([code, left[0]]).toEqual([
    1,
    expect.stringMatching(/ETH-USDT-SWAP: an order to buy .*may be open, or have filled/),
  ]);
});

test.each([
  [CONTRACT, 'stop_rests', '5'],
  ['BTC-USDT', 'spot_stop_rests', '0.01'],
])('what the user buys of %s during the trial is left alone', async (instId, id, size) => {
  const rig = await prepareTrial({ standIn: { spotTakerFee: '0' } });
  const buyByHand = () => Boolean(rig.account.tradeByHand(instId, 'buy', size));
  rig.standIn.inject({ route: 'POST trade/order-algo', when: buyByHand });
  const { left } = await rig.run(id);
  expect(instId === CONTRACT ? rig.account.position(instId) : rig.account.balance('BTC')).toBe(size);
  expect(left).toEqual([expect.stringMatching(/do not account for, so it was left alone/)]);
});

test('coins that are too few to sell are named', async () => {
  const rig = await prepareTrial({ standIn: { spotTakerFee: '0.00123' } });
  const { code, notes } = await rig.run('spot_buy');
  expect([code, notes]).toEqual([
    0,
    [`Fees left ${rig.account.balance('BTC')} BTC over, which is too little to sell.`],
  ]);
});
