import { expect, test } from 'vitest';
import { doctor } from '../../src/cli/commands/doctor.js';
import { createContext } from '../../src/cli/context.js';
import { isBridgeOrderId, isBridgeStopId } from '../../src/engine/ids.js';
import { ALL_GROUPS } from '../../src/exchange/okx/trial/all-groups.js';
import { outOfReach } from '../../src/exchange/okx/trial/groups/out-of-reach.js';
import type { StandInOptions } from '../stand-in/server.js';
import { bodiesOf, prepareTrial } from './trial-rig.js';

const others = (lines: Record<string, string>) =>
  Object.fromEntries(
    Object.entries(lines).filter(([id, line]) => !line.startsWith('confirmed') && !(id in outOfReach.assumptions)),
  );

test('no two assumptions share an id', () => {
  const ids = ALL_GROUPS.flatMap(({ assumptions }) => Object.keys(assumptions));
  expect(ids).toEqual([...new Set(ids)]);
});

test.each<[string, StandInOptions]>([
  ['one-way mode', {}],
  ['long/short and multi-currency mode', { posMode: 'long_short_mode', acctLv: '3', spreadTicks: 1 }],
])('in %s all is confirmed, with the smallest orders and ids of its own', async (_name, standIn) => {
  const balances = { USDT: '1000', USDG: '1000' };
  const rig = await prepareTrial({ standIn: { balances, spotStopsLockCoins: true, ...standIn } });
  rig.account.payFunding('ETH-USDT-SWAP', '0.0001');
  const { code, lines, err, traded } = await rig.run();
  expect(others(lines)).toEqual({});
  expect([code, traded]).toEqual([0, ['ETH-USDT-SWAP', 'BTC-USDT', 'BTC-USDC']]);
  expect(err).toContain(`Testing the clock (1 of ${ALL_GROUPS.length})`);
  rig.expectNothingLeft();
  for (const body of rig.posts().flatMap(bodiesOf)) {
    const minimums =
      Number(body.sz ?? body.newSz) / Number(rig.account.parts.context.instruments.get(String(body.instId))?.minSz);
    expect(minimums < 1 || minimums > 10.001).toBe(false);
    const id = String(body.clOrdId ?? body.algoClOrdId);
    expect(isBridgeOrderId(id) || isBridgeStopId(id)).toBe(false);
  }
  expect(rig.standIn.rateLimitedCount).toBe(0);
});

test('in Spot mode it tests what it can on a pair, and says why not the rest', async () => {
  const rig = await prepareTrial({ standIn: { acctLv: '1' }, bot: { instruments: ['BTC-USDT'] } });
  const { code, lines, traded } = await rig.run();
  expect([code, traded]).toEqual([0, ['ETH-USDT']]);
  for (const id of ['deadline', 'off_tick', 'fills_listed', 'order_push', 'fired_spot_ids'])
    expect(lines[id]).toMatch(/^confirmed/);
  expect(lines.stop_rests).toBe('not_tested: the account is in Spot mode, which has no contracts');
  rig.expectNothingLeft();
});

test('an account with only USDC is tested on a USD contract, and one that it may not trade is passed over', async () => {
  const rig = await prepareTrial({ standIn: { balances: { USDC: '50000' }, barred: ['BTC-USD_UM-SWAP'] } });
  const { code, lines, traded } = await rig.run('order_taken');
  expect([code, traded, lines.contract_currency]).toEqual([0, ['BTC-USD_UM_XPERP-360404'], 'confirmed: USDC']);
});

test('an empty account proves nothing, and that is no pass', async () => {
  const rig = await prepareTrial({ standIn: { balances: {} } });
  const { code, lines, notes } = await rig.run('order_taken', 'spot_buy');
  expect([code, notes, rig.posts()]).toEqual([1, [expect.stringMatching(/No order was placed/)], []]);
  expect(lines.order_taken).toMatch(/^not_tested: there is no contract .*money/);
});

test('it posts nothing that names an instrument with a position, an order, a stop or coins', async () => {
  const rig = await prepareTrial({
    standIn: { balances: { USDT: '10000', BTC: '1' } },
    bot: { instruments: ['LTC-USDT-SWAP'] },
  });
  const { account } = rig;
  account.tradeByHand('BTC-USDT-SWAP', 'buy', '1', { tdMode: 'isolated' });
  account.tradeByHand('BTC-USD-SWAP', 'buy', '1');
  account.tradeByHand('ETH-USDT-SWAP', 'buy', '1', { ordType: 'limit', px: '2000' });
  const stop = { ordType: 'move_order_stop', callbackRatio: '0.1', tdMode: 'cross', side: 'sell', sz: '1' };
  account.parts.algos.place({ instId: 'SOL-USDT-SWAP', ...stop });
  account.garble('positions', { instId: 'BTC-USD-SWAP' }, { pos: 'n/a' });
  const before = [account.positions(), account.openOrders(), account.openAlgos(), account.balance('BTC')];
  const { code, traded, notes } = await rig.run('order_taken', 'stop_rests', 'spot_buy', 'isolated');
  expect([code, traded]).toEqual([0, ['XRP-USDT-SWAP', 'ETH-USDT']]);
  expect(
    new Set(
      rig
        .posts()
        .flatMap(bodiesOf)
        .map(({ instId }) => instId),
    ),
  ).toEqual(new Set(traded));
  expect(notes[0]).toMatch(/kept off .*BTC-USD-SWAP, BTC-USDT-SWAP, ETH-USDT-SWAP, SOL-USDT-SWAP/);
  expect([account.positions(), account.openOrders(), account.openAlgos(), account.balance('BTC')]).toEqual(before);
});

test('it does not start where it cannot see what is held', async () => {
  const rig = await prepareTrial();
  rig.standIn.inject({ route: 'GET trade/orders-pending', reply: 'html', times: Infinity });
  await expect(rig.run()).rejects.toThrow(/did not start, and changed nothing/);
  expect(rig.posts()).toEqual([]);
});

test("beside a running bridge it says so, keeps off the bots' instruments and troubles nobody", async () => {
  const bots = {
    swaps: { instruments: 'all-usdt-swaps' },
    coins: { instruments: ['BTC-USDC'], signalToken: 'another-token-000001' },
  };
  const rig = await prepareTrial({ bots, standIn: { rateLimits: false } });
  await rig.service.startInline();
  const { lines, traded, notes, err } = await rig.run('order_taken', 'spot_stop_rests');
  expect([traded, lines.order_taken]).toEqual([['ETH-USDT'], expect.stringMatching(/^not_tested: .*stop the bridge/)]);
  for (const text of [notes[0], err]) expect(text).toContain('A running bridge is trading account main');
  expect((await rig.service.admin('/api/v1/status')).body.accounts[0].problems).toEqual([]);
});

test('with a shared database it says that it cannot see other computers, and still tests', async () => {
  const database = 'postgres://bridge@127.0.0.1:1/bridge';
  const rig = await prepareTrial({ bot: { instruments: 'all-usdt-swaps' }, extra: { database } });
  const { code, notes } = await rig.run('order_taken');
  expect([code, notes]).toEqual([0, [expect.stringMatching(/No bridge answers on this computer/)]]);
});

test.each<[string, Record<string, unknown>, StandInOptions, object, RegExp]>([
  ['a live account', { mode: 'live' }, { isDemo: false }, {}, /only on a demo account, and the settings have none/],
  ['a live account by name', { mode: 'live' }, { isDemo: false }, { account: 'main' }, /account main has mode: live/],
  ['a dry run', { mode: 'dry-run' }, {}, { account: 'main' }, /account main has mode: dry-run/],
  ['a live key that is called demo', {}, { isDemo: false }, {}, /changed nothing: .*50101/],
  ['a key that only reads', {}, { perm: 'read_only' }, {}, /changed nothing: .*Trade permission/],
  ['an unknown account', {}, {}, { account: 'mian' }, /no account named "mian": write one of main/],
  ['--account alone', {}, {}, { account: 'main', trade: false }, /add --trade/],
  ['--notify with it', {}, {}, { notify: true }, /one at a time/],
])('%s is refused before any request that writes', async (_name, account, standIn, flags, message) => {
  const rig = await prepareTrial({ account, standIn });
  await expect(doctor(createContext(rig.service.settingsPath), { trade: true, ...flags })).rejects.toThrow(message);
  expect(rig.posts()).toEqual([]);
});

test('the table has a line for each assumption, in capitals where it matters, and no secret', async () => {
  const rig = await prepareTrial();
  const { secret } = rig.standIn.credentials;
  rig.standIn.inject({ route: 'POST trade/order-algo', reply: { sCode: '51155', sMsg: `\u001b[2J ${secret}` } });
  const { code, out } = await rig.print(['clock_ahead', 'spot_stop_rests']);
  expect(code).toBe(1);
  expect(out).toMatch(/^confirmed +OKX allows for a clock that is a little behind: it took/);
  expect(out).toMatch(/\nNOT CONFIRMED +A stop rests on the coins .*51155.*Spot positions would have no stop\.\n/);
  expect(out).toMatch(
    /3 confirmed, 1 not confirmed, 3 not tested\. Read the 4 lines in capitals\.\n.*left nothing open/,
  );
  expect([out.includes(secret), out.includes('\u001b')]).toEqual([false, false]);
});
