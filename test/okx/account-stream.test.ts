import { expect, it } from 'vitest';
import type { Push } from '../../src/domain/exchange.js';
import { createAccountFollower } from '../../src/exchange/okx/account-stream.js';
import { until } from '../support/until.js';
import { BTC, connectedRig, ETH, type RigOptions } from './rig.js';

async function streamingRig(options: RigOptions = {}) {
  const rig = await connectedRig(options);
  const pushes: Push[] = [];
  const states = () => pushes.flatMap((push) => (push.kind === 'stream' ? [push.isUp] : []));
  const unsubscribe = rig.exchange.subscribe((push) => pushes.push(push));
  const changes = (count: number) => until(() => states().length === count, `${count} changes of the stream`);
  const received = (count: number) => until(() => pushes.length >= count, `${count} pushes`);
  // The change of state, and two snapshots.
  await received(3);
  const push = (channel: string, data: object[], fields: object = {}) =>
    rig.okx.streams.push({ arg: { channel }, data, ...fields }, 'private');
  return { ...rig, pushes, states, changes, received, push, unsubscribe };
}

const position = (instId: string) => ({
  instType: 'SWAP',
  instId,
  mgnMode: 'cross',
  posSide: 'net',
  pos: '1',
  avgPx: '5',
  uTime: '1',
});
const page = (curPage: number, lastPage: boolean) => ({ eventType: 'snapshot', curPage, lastPage });

it("logs in by OKX's clock, and pushes an order, its position and the balance", async () => {
  const { okx, pushes, states, warnings } = await streamingRig({ clockOffsetMs: 3_600_000 });
  expect(states()).toEqual([true]);
  pushes.length = 0;
  okx.account.tradeByHand(BTC, 'sell', '0.07');
  await until(() => pushes.some(({ kind }) => kind === 'balance'), 'the balance');
  expect(
    JSON.parse(JSON.stringify(pushes.slice(-3), (_, value) => (typeof value === 'bigint' ? 0 : value))),
  ).toMatchObject([
    { order: { state: 'filled', lastFill: { size: '0.07', price: '50000' } } },
    { positions: [{ signedSize: '-0.07' }], isComplete: false },
    { kind: 'balance', isComplete: false },
  ]);
  expect(okx.streams.counts).toMatchObject({ connections: 1, logins: 1, subscribes: 2 });
  expect(warnings).toEqual([expect.stringContaining('3600 s behind')]);
});

it('is never up with a key that OKX refuses, and says why once', async () => {
  const { okx, open, account, clock, warnings } = await connectedRig();
  const pushes: Push[] = [];
  open({ ...account, name: 'other', credentials: { ...okx.credentials, secret: 'wrong' } }).subscribe((push) =>
    pushes.push(push),
  );
  await until(() => warnings.length > 0, 'the refusal');
  await until(() => okx.streams.counts.logins >= 3 || clock.advance(250), 'three attempts');
  expect(pushes).toEqual([]);
  expect(warnings).toEqual([expect.stringMatching(/Account other: .* could not be opened: OKX answered 60007/)]);
});

it.each([
  ['an error event', { event: 'error', code: '60011', msg: 'Please log in' }],
  ['too many connections', { event: 'channel-conn-count-error', channel: 'orders' }],
  ['a broken frame', '{"arg":'],
])('goes down at once on %s, and comes back', async (_, frame) => {
  const { okx, clock, changes, states, warnings, notes } = await streamingRig();
  okx.streams.push(frame);
  await changes(2);
  clock.advance(250);
  await changes(3);
  expect(states()).toEqual([true, false, true]);
  expect(warnings).toEqual([expect.stringContaining('was lost')]);
  expect(notes).toEqual(["Account main: OKX's stream is back."]);
});

it('passes over options, margin and the port notice, and reconnects quietly before an upgrade', async () => {
  const { okx, clock, push, pushes, received, changes, warnings } = await streamingRig();
  okx.streams.notice('64010');
  push('orders', [{ instType: 'OPTION' }, { instType: 'MARGIN' }]);
  push('positions', [{ instType: 'OPTION' }, { instType: 'MARGIN' }, position(BTC)]);
  await received(4);
  expect(pushes.slice(3)).toMatchObject([{ positions: [{ instrument: BTC }] }]);
  okx.streams.notice('64008');
  await changes(2);
  clock.advance(250);
  await changes(3);
  expect(warnings).toEqual([]);
});

it('calls a paged snapshot complete only when no page is missing', async () => {
  const { push, pushes, received } = await streamingRig();
  const money = (ccy: string, uTime: string) => ({ uTime, details: [{ ccy, availEq: '1', eq: '1', cashBal: '1' }] });
  push('positions', [position(BTC)], page(1, false));
  push('positions', [position(ETH)], page(3, true));
  push('positions', [position(ETH)], page(2, true));
  push('positions', [position(BTC)], page(1, false));
  push('positions', [position(ETH)], page(2, true));
  push('account', [money('BTC', '7')], page(1, false));
  push('account', [money('ETH', '8')], page(2, true));
  await received(10);
  const complete = pushes.slice(3).filter((each) => 'isComplete' in each && each.isComplete);
  expect(complete).toMatchObject([
    { positions: [{ instrument: BTC }, { instrument: ETH }] },
    { balance: { updatedAt: 7 } },
  ]);
  expect(complete[1]).toHaveProperty('balance.currencies.size', 2);
});

it('pings every 2 s, and is down after 5 s without a frame', async () => {
  const { okx, clock, states } = await streamingRig();
  okx.streams.silence();
  for (const count of [1, 2]) {
    clock.advance(2000);
    await until(() => okx.streams.counts.pings === count, 'a ping');
  }
  clock.advance(999);
  expect(states()).toEqual([true]);
  clock.advance(1);
  expect(states()).toEqual([true, false]);
});

it('is not trusted after a freeze, whether a plan or a buffered frame comes before the timer', async () => {
  const { okx, clock, market, states, changes } = await streamingRig();
  clock.freeze(6000);
  void market.instrument(BTC);
  expect(states()).toEqual([true, false]);
  clock.advance(250);
  await changes(3);
  okx.streams.push('pong');
  clock.freeze(6000);
  await changes(4);
});

it('backs off while refused, with one line for the loss and one for the return', async () => {
  const { okx, clock, changes, warnings, notes } = await streamingRig();
  okx.streams.refuse();
  okx.streams.cut();
  await changes(2);
  await until(() => okx.streams.counts.refused === 4 || clock.advance(250), 'four attempts');
  expect(clock.elapsedMs()).toBeGreaterThanOrEqual(250 + 500 + 1000 + 2000);
  okx.streams.refuse(false);
  await until(() => notes.length > 0 || clock.advance(1000), 'the return');
  expect([warnings.length, notes.length]).toEqual([1, 1]);
});

it('opens three connections a second, over all accounts', async () => {
  const { okx, clock, open, account } = await connectedRig();
  let upCount = 0;
  for (const name of ['a', 'b', 'c', 'd', 'e']) {
    open({ ...account, name }).subscribe((push) => (upCount += Number(push.kind === 'stream' && push.isUp)));
  }
  await until(() => upCount >= 3, 'three streams');
  clock.advance(1000);
  await open(account).balance();
  expect(okx.streams.counts.connections).toBe(3);
  clock.advance(250);
  await until(() => upCount === 5, 'the rest');
});

it('opens no socket unasked, and leaves no socket or timer when closed', async () => {
  const { okx, clock, market, exchange } = await connectedRig();
  await market.quote(BTC);
  expect(okx.streams.counts.connections).toBe(0);
  exchange.subscribe(() => {});
  market.watch(BTC, () => {})();
  await until(() => okx.streams.isSubscribed('account') && okx.streams.isSubscribed('tickers'), 'both streams');
  okx.streams.silence();
  await market.close();
  exchange.subscribe(() => {});
  market.watch(ETH, () => {});
  expect(clock.timerCount()).toBe(0);
  await until(() => okx.streams.openCount() === 0, 'the sockets to close');
});

it('stays up through odd rows, passes on the rest, and says what was missed', async () => {
  const { okx, push, pushes, received, states, warnings } = await streamingRig();
  const order = okx.account.tradeByHand(ETH, 'sell', '1', { ordType: 'limit', px: '2600' });
  await until(() => pushes.filter(({ kind }) => kind === 'balance').length === 2, 'the new balance');
  pushes.length = 0;
  const odd = { ...order, instId: BTC, state: 'n/a' };
  push('orders', [odd, order, odd, null]);
  push('positions', [{ ...position(BTC), pos: 'NaN' }, position(ETH)], page(1, true));
  push('positions', 'n/a');
  push('account', [{ uTime: '1', details: [{ ccy: 'ETH' }, { ccy: 'BTC', availEq: '1', eq: '1', cashBal: '1' }] }, {}]);
  await received(8);
  expect(pushes).toMatchObject([
    { kind: 'odd_row', instrument: BTC, isMissedPush: true },
    { order: { instrument: ETH } },
    { kind: 'odd_row', instrument: BTC, isMissedPush: true },
    { kind: 'odd_row', instrument: null, isMissedPush: true },
    { positions: [{ instrument: ETH }], oddRows: [{ subject: BTC }], isComplete: true },
    { positions: [], oddRows: [{ subject: null }] },
    { balance: { currencies: new Map([['BTC', expect.anything()]]), oddRows: [{ subject: 'ETH' }] } },
    { balance: { oddRows: [{ subject: null }] } },
  ]);
  expect([states(), warnings.length, okx.streams.counts.connections]).toEqual([[], 2, 1]);
});

it('is up for orders and the balance on a site with no positions channel', async () => {
  const { okx, clock, exchange, notes, warnings } = await connectedRig({ missingChannels: ['positions'] });
  const pushes: Push[] = [];
  exchange.subscribe((push) => pushes.push(push));
  await until(() => pushes.length === 2, 'the stream and the balance');
  expect(pushes).toMatchObject([{ isUp: true, lacksPositions: true }, { kind: 'balance' }]);
  clock.advance(2000);
  okx.account.tradeByHand(BTC, 'buy', '1');
  await until(() => pushes.some(({ kind }) => kind === 'order'), 'the order');
  expect([okx.streams.counts.connections, notes.length, warnings]).toEqual([1, 1, []]);
});

it('is not up without the orders channel', async () => {
  const { exchange, warnings } = await connectedRig({ missingChannels: ['positions', 'orders'] });
  const pushes: Push[] = [];
  exchange.subscribe((push) => pushes.push(push));
  await until(() => warnings.length > 0, 'the refusal');
  expect(pushes).toEqual([]);
});

it('stops waiting for a positions channel that OKX never answers for', async () => {
  const { okx, clock, log, redact } = await connectedRig();
  const pushes: Push[] = [];
  const listener = (push: Push) => pushes.push(push);
  const follow = createAccountFollower({
    ...{ credentials: okx.credentials, now: clock.now, clock, log, redact, listener },
    measureClock: async () => {},
  });
  const connect = () => {
    const conversation = follow({ request() {}, markUp() {}, drop() {} });
    conversation.read({ event: 'login', code: '0' });
    for (const channel of ['orders', 'account']) conversation.read({ event: 'subscribe', arg: { channel } });
    return conversation;
  };
  const first = connect();
  clock.advance(10_000);
  first.end();
  expect(pushes).toEqual([]);
  connect();
  expect(pushes).toEqual([{ kind: 'stream', isUp: true, lacksPositions: true }]);
});
