import { expect, test } from 'vitest';
import { BTC, limit } from '../support/alerts.js';
import { ordersOf, outcomeOf } from '../support/summaries.js';
import { startForTest } from '../support/test-service.js';
import { until } from '../support/until.js';

const ago = (seconds) => ({ timestamp: new Date(Date.now() - seconds * 1000).toISOString() });

test("an add that arrives late still counts toward the strategy's size at the next reversal", async () => {
  const service = await startForTest({ bot: { leverage: 10 } });
  await service.trade(service.strategy('flat', 'long', { amount: '0.1', ...ago(10) }));
  await service.trade(service.strategy('long', 'long', { amount: '0.1', ...ago(3) }));
  await service.trade(service.strategy('long', 'long', { amount: '0.2', ...ago(5) }));
  await service.trade(service.strategy('long', 'short', { amount: '0.5' }));
  expect(service.exchange.position(BTC)).toBe('-10');
});

test('a resting entry that fills while the next is being sized is counted against the pot', async () => {
  const service = await startForTest({ bot: { investment: 1000, leverage: 5 }, withoutStreams: true });
  const sizing = { investmentType: 'margin', amount: '800' };
  const [order] = (await service.trade(service.universal('ENTER_LONG', { ...sizing, ...limit('1') }), 'resting'))
    .orders;
  const fillNow = () => {
    service.exchange.fill(order.exchangeOrderId);
    return true;
  };
  service.standIn.inject({ route: 'account/balance', when: fillNow });
  expect(outcomeOf(await service.trade(service.universal('ENTER_LONG', sizing)))).toBe('denied: insufficient_funds');
});

test("in long/short mode the user's own side is neither protected nor flattened", async () => {
  const service = await startForTest({ standIn: { posMode: 'long_short_mode' }, bot: { stopLoss: { percent: 2 } } });
  await service.rest(service.universal('ENTER_LONG', limit('1')));
  service.exchange.tradeByHand(BTC, 'sell', '7', { posSide: 'short' });
  expect((await service.control('flatten')).bots).toMatchObject([
    { done: true, results: [{ canceledOrders: 1, closed: null }] },
  ]);
  expect([service.exchange.positions().map(({ pos }) => pos), service.exchange.openAlgos()]).toEqual([['7'], []]);
});

test('a resting exit goes with its position, and does not close the next one', async () => {
  const service = await startForTest({ withoutStreams: true });
  await service.trade(service.universal('ENTER_LONG', { amount: '5' }));
  const exit = await service.accept(service.universal('EXIT_LONG', limit('1')));
  await service.settled(exit, 'resting');
  service.exchange.tradeByHand(BTC, 'sell', '5');
  await service.trade(service.universal('ENTER_LONG', { amount: '3' }));
  service.exchange.setPrice(BTC, '51000');
  expect([(await service.settled(exit, 'canceled')).status, service.exchange.position(BTC)]).toEqual(['canceled', '3']);
});

test('an entry of the whole balance that OKX finds too dear is tried again a little smaller', async () => {
  const service = await startForTest();
  service.standIn.inject({ route: 'place', reply: { sCode: '51008' } });
  const execution = await service.trade(
    service.universal('ENTER_SHORT', { investmentType: 'percentage_balance', amount: '100' }),
  );
  expect([outcomeOf(execution), ordersOf(execution)]).toEqual(['filled', ['sell 19.03', 'sell 18.85']]);
});

test("a reversal closes a position that the bridge never saw, however long OKX's reads fail", async () => {
  const service = await startForTest({ withoutStreams: true, bot: { reorderWindowMs: 0 } });
  await service.trade(service.universal('EXIT_SHORT'));
  service.exchange.tradeByHand(BTC, 'buy', '5');
  service.standIn.inject({ route: 'account/positions', reply: { code: '50026', status: 500 }, times: Infinity });
  const alert = service.strategy('long', 'short', { maxLag: 2 });
  const id = await service.accept(alert);
  const isPastMaxLag = ({ at }) => at > Date.parse(String(alert.timestamp)) + 2100;
  await until(() => service.standIn.requestsTo('GET account/positions').some(isPastMaxLag), 'a read after maxLag');
  service.standIn.clearFaults();
  expect([outcomeOf(await service.settled(id)), service.exchange.position(BTC)]).toEqual(['partial: expired', '0']);
});

test('a cancel that keeps failing does not hold up the close', async () => {
  const service = await startForTest();
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  await service.rest(service.universal('ENTER_LONG', limit('1')));
  service.standIn.inject({ route: 'trade/cancel-order', reply: { code: '50001', status: 503 }, times: Infinity });
  const id = await service.accept(service.universal('EXIT_LONG'));
  await until(() => service.exchange.position(BTC) === '0', 'the close');
  service.standIn.clearFaults();
  expect([outcomeOf(await service.settled(id)), service.exchange.openOrders()]).toEqual(['filled', []]);
});

test('leverage that was changed by hand is set back before the next entry', async () => {
  const service = await startForTest({ bot: { leverage: 5 }, withoutStreams: true });
  await service.trade(service.universal('ENTER_LONG'));
  service.exchange.setLeverage(BTC, '50');
  await service.trade(service.universal('ENTER_LONG'));
  expect(service.exchange.leverage(BTC)).toBe('5');
});

test("a placeholder in a size that the bot's own setting replaces does not lose the exit", async () => {
  const service = await startForTest({ bot: { exit: { investmentType: 'percentage_position', amount: 50 } } });
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  await service.trade(service.universal('EXIT_LONG', { amount: '{{strategy.order.contracts}}' }));
  expect(service.exchange.position(BTC)).toBe('1');
});

test('a limit order is priced again when the tick has changed', async () => {
  const service = await startForTest();
  await service.trade(service.universal('ENTER_LONG'));
  service.exchange.list({ instId: BTC, tickSz: '1' });
  const execution = await service.trade(service.universal('EXIT_LONG', limit('0.001')), 'resting');
  expect(execution.orders.map(({ price, state }) => `${price} ${state}`)).toEqual(['50000.5 rejected', '50001 live']);
});

test('a full exit closes the whole lots of a position whose lot has since grown', async () => {
  const service = await startForTest();
  await service.trade(service.universal('ENTER_LONG', { amount: '2.55' }));
  service.exchange.list({ instId: BTC, lotSz: '0.1', minSz: '0.1' });
  const execution = await service.trade(service.universal('EXIT_LONG'));
  expect([outcomeOf(execution), service.exchange.position(BTC)]).toEqual(['partial: okx_rejected', '0.05']);
});

test('coins whose sale OKX keeps putting off get their stop back meanwhile', async () => {
  const service = await startForTest({ bot: { instruments: ['BTC-USDT'], stopLoss: { percent: 2 } } });
  await service.trade(
    service.universal('ENTER_LONG', { instrument: 'BTC-USDT', investmentType: 'base', amount: '0.1' }),
  );
  await until(() => service.exchange.openAlgos().length === 1, 'the stop');
  const [first] = service.exchange.openAlgos();
  service.standIn.inject({ route: 'place', reply: { code: '50011', status: 429 }, times: Infinity });
  const flattening = service.control('flatten');
  const replacement = await until(
    () => service.exchange.openAlgos().find(({ algoId }) => algoId !== first.algoId),
    'a new stop',
  );
  expect(replacement).toMatchObject({ sz: '0.0999', slTriggerPx: '49000' });
  service.standIn.clearFaults();
  await flattening;
});
