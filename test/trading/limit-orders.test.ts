import { describe, expect, test } from 'vitest';
import { type AlertFields, BTC } from '../support/alerts.js';
import { ordersOf, outcomeOf } from '../support/summaries.js';
import { startForTest, type TestService } from '../support/test-service.js';

const LIMIT = { orderType: 'limit', orderPriceOffset: '1' };

async function rest(service: TestService, action: Parameters<TestService['universal']>[0], fields: AlertFields = {}) {
  const id = await service.accept(service.universal(action, { ...LIMIT, ...fields }));
  const { orders } = await service.settled(id, 'resting');
  return { id, orderId: orders[0]?.exchangeOrderId ?? '' };
}

describe.each(['cross', 'isolated'])('in %s margin', (marginMode) => {
  test('a limit entry and a limit exit rest, and their later fills are recorded', async () => {
    const service = await startForTest({ bot: { marginMode } });
    const entry = await rest(service, 'ENTER_LONG', { amount: '2' });
    service.exchange.fill(entry.orderId);
    expect((await service.settled(entry.id, 'filled')).orders).toMatchObject([
      { state: 'filled', filledSize: '2', averagePrice: '49500', fee: '0.198', feeCurrency: 'USDT' },
    ]);
    const exit = await rest(service, 'EXIT_LONG');
    service.exchange.setPrice(BTC, '51000');
    expect(ordersOf(await service.settled(exit.id, 'filled'))).toEqual(['sell 2 at 50500 reduce-only']);
    expect(await service.positions()).toEqual([]);
  });

  test.each([
    [null, 'canceled', '0'],
    ['0.4', 'partial', '0.4'],
  ] as const)('an entry canceled by hand after a fill of %s ends %s', async (part, status, filledSize) => {
    const service = await startForTest({ bot: { marginMode } });
    const { id, orderId } = await rest(service, 'ENTER_SHORT');
    if (part) service.exchange.fill(orderId, part);
    service.exchange.cancelByHand(orderId);
    expect(await service.settled(id, status)).toMatchObject({
      reason: { code: 'canceled_outside' },
      orders: [{ filledSize }],
    });
  });
});

test('a fill while the bridge was down is recorded when it starts', async () => {
  const service = await startForTest();
  const { id, orderId } = await rest(service, 'ENTER_LONG');
  await service.stop();
  service.exchange.fill(orderId);
  await service.start();
  await service.settled(id, 'filled');
  expect(await service.positions()).toMatchObject([{ side: 'long', size: '1', entryPrice: '49500' }]);
});

test.each<[string, (service: TestService) => AlertFields, string, boolean]>([
  ['an exit of its side', (service) => service.universal('EXIT_LONG'), 'skipped: no_position', true],
  ['a move to flat from its side', (service) => service.strategy('long', 'flat'), 'skipped: no_position', true],
  ['a move to flat from the other side', (service) => service.strategy('short', 'flat'), 'skipped: no_position', true],
  ['an opposite entry', (service) => service.universal('ENTER_SHORT'), 'filled', true],
  [
    'an opposite entry that is then denied',
    (service) => service.universal('ENTER_SHORT', { amount: '900' }),
    'denied: insufficient_funds',
    true,
  ],
  ['an exit of the other side', (service) => service.universal('EXIT_SHORT'), 'skipped: no_position', false],
  ['an entry of its side', (service) => service.universal('ENTER_LONG'), 'filled', false],
])(
  "a resting long entry meets %s, and the user's own order is never touched",
  async (_name, build, outcome, isCanceled) => {
    const service = await startForTest({ bot: { leverage: 3, reorderWindowMs: 0 } });
    const own = service.exchange.tradeByHand(BTC, 'buy', '1', { ordType: 'limit', px: '48000' });
    const { id, orderId } = await rest(service, 'ENTER_LONG');
    expect(outcomeOf(await service.trade(build(service)))).toBe(outcome);
    expect(outcomeOf(await service.settled(id, ['canceled', 'resting']))).toBe(
      isCanceled ? 'canceled: canceled_by_alert' : 'resting',
    );
    expect(service.exchange.openOrders().map(({ ordId }) => ordId)).toEqual(
      isCanceled ? [own.ordId] : [own.ordId, orderId],
    );
  },
);

test('an exit cancels the rest of a part-filled entry and closes the part', async () => {
  const service = await startForTest();
  const { id, orderId } = await rest(service, 'ENTER_LONG', { amount: '3' });
  service.exchange.fill(orderId, '1');
  expect(ordersOf(await service.trade(service.universal('EXIT_LONG')))).toEqual(['sell 1 reduce-only']);
  expect(outcomeOf(await service.settled(id))).toBe('partial: canceled_by_alert');
  expect([service.exchange.position(BTC), service.exchange.openOrders()]).toEqual(['0', []]);
});

test.each([
  ['EXIT_LONG', '0'],
  ['ENTER_SHORT', '-1'],
] as const)('%s replaces a resting exit', async (action, position) => {
  const service = await startForTest();
  await service.trade(service.universal('ENTER_LONG', { amount: '4' }));
  const { id } = await rest(service, 'EXIT_LONG', { amount: '50' });
  await service.trade(service.universal(action));
  expect(outcomeOf(await service.settled(id))).toBe('canceled: replaced');
  expect([service.exchange.position(BTC), service.exchange.openOrders()]).toEqual([position, []]);
});

test('a resting exit goes when its position is closed by hand', async () => {
  const service = await startForTest();
  await service.trade(service.universal('ENTER_LONG'));
  const { id } = await rest(service, 'EXIT_LONG');
  service.exchange.tradeByHand(BTC, 'sell', '1');
  await service.settled(id, 'canceled');
  expect(service.exchange.openOrders()).toEqual([]);
});

test('a resting entry counts as held for multipleEntries: false', async () => {
  const service = await startForTest({ bot: { multipleEntries: false } });
  await rest(service, 'ENTER_LONG');
  expect(outcomeOf(await service.trade(service.universal('ENTER_LONG')))).toBe('skipped: already_in_position');
});

test('a reversal by a limit entry closes at market, and only the entry rests', async () => {
  const service = await startForTest();
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  const alert = service.universal('ENTER_SHORT', LIMIT);
  const expected = ['sell 2 reduce-only', 'sell 1 at 50500'];
  expect(ordersOf(await service.check(alert))).toEqual(expected);
  const execution = await service.trade(alert, 'resting');
  expect([execution.status, ordersOf(execution)]).toEqual(['resting', expected]);
});

test.each([
  [{ orderType: 'limit', orderPriceOffset: 2 }, { orderType: 'market' }, 'buy 1 at 49000'],
  [{ orderPriceOffset: 2 }, LIMIT, 'buy 1 at 49000'],
  [{ orderPriceOffset: 2 }, {}, 'buy 1'],
  [{ orderType: 'market' }, LIMIT, 'buy 1'],
])('a bot with %j and an alert with %j give %s', async (bot, fields, expected) => {
  const service = await startForTest({ bot });
  expect(ordersOf(await service.trade(service.universal('ENTER_LONG', fields), ['filled', 'resting']))).toEqual([
    expected,
  ]);
});

test('when limitOrderTtlSeconds is up, an entry is withdrawn and an exit closes at market', async () => {
  const service = await startForTest({ bot: { limitOrderTtlSeconds: 1 } });
  const entry = await service.accept(service.universal('ENTER_LONG', LIMIT));
  expect(outcomeOf(await service.settled(entry, 'canceled'))).toBe('canceled: time_up');
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  const exit = await service.settled(await service.accept(service.universal('EXIT_LONG', LIMIT)), 'filled');
  expect(ordersOf(exit)).toEqual(['sell 2 at 50500 reduce-only', 'sell 2 reduce-only']);
});
