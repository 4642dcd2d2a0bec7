/** What a partial exit closes, and what becomes of the orders that rest as a position shrinks and ends. */
import { expect, test } from 'vitest';
import { startStory } from '../simulation/story.js';
import { BTC, limit } from '../support/alerts.js';
import { ordersOf, outcomeOf } from '../support/summaries.js';
import { startForTest, type TestService } from '../support/test-service.js';
import { onBoth, onOkx } from '../support/venues.js';

const reduce = (service: TestService, amount: string) => service.strategy('long', 'long', { action: 'sell', amount });

/** Each as `sell 2 at 51000`. */
async function resting(service: TestService): Promise<string[]> {
  return ordersOf({ orders: await service.parts().engine.restingOrders() });
}

onBoth("a strategy's partial exit closes the same share of a position that the bot sized itself", async (start) => {
  const service = await start({ bot: { entry: { investmentType: 'contract', amount: 6 } } });
  await service.trade(service.strategy('flat', 'long', { amount: '0.5' }));
  expect(ordersOf(await service.trade(reduce(service, '0.1')))).toEqual(['sell 1.2 reduce-only']);
  await service.restart();
  expect(ordersOf(await service.trade(reduce(service, '0.3')))).toEqual(['sell 3.6 reduce-only']);
  await service.expectHeld('long 1.2');
});

onBoth('after a denied add it closes that share of what the bot does hold', async (start) => {
  const service = await start({ bot: { risk: { maxPositionNotional: 1200 } } });
  await service.trade(service.strategy('flat', 'long', { amount: '0.02' }));
  expect(await service.outcome(service.strategy('long', 'long', { amount: '0.06' }))).toBe('denied: risk_limit');
  expect(ordersOf(await service.trade(reduce(service, '0.02')))).toEqual(['sell 0.5 reduce-only']);
});

onBoth("where the strategy's position is not known, it closes the alert's own amount", async (start) => {
  const service = await start();
  await service.trade(service.universal('ENTER_LONG', { amount: '7' }));
  expect(ordersOf(await service.trade(reduce(service, '0.02')))).toEqual(['sell 2 reduce-only']);
});

onBoth('a resting exit shrinks to what is left, at its price and with its time limit', async (start) => {
  const service = await start({ bot: { limitOrderTtlSeconds: 900 } });
  await service.trade(service.universal('ENTER_LONG', { amount: '5' }));
  const id = await service.rest(service.universal('EXIT_LONG', { amount: '80', ...limit('2') }));
  await service.whileDown(() => {}, 600);
  await service.trade(service.universal('EXIT_LONG', { amount: '60' }));
  await service.eventually(() => resting(service), ['sell 2 at 51000 reduce-only']);

  await service.whileDown(() => {}, 301);
  expect(outcomeOf(await service.settled(id))).toBe('filled');
  await service.expectHeld();
});

/** Rests an exit of 4 of 5 contracts, and sells 3 at market while OKX refuses every amendment. */
async function refuseShrinking(service: TestService): Promise<string> {
  await service.trade(service.universal('ENTER_LONG', { amount: '5' }));
  const id = await service.rest(service.universal('EXIT_LONG', { amount: '80', ...limit('2') }));
  service.standIn.inject({ route: /amend/, reply: { sCode: '51512' }, times: Number.POSITIVE_INFINITY });
  await service.trade(service.universal('EXIT_LONG', { amount: '60' }));
  return id;
}

onOkx('one that OKX will not shrink gives way to the partial exit', async (start) => {
  const service = await start();
  await refuseShrinking(service);
  expect(service.fills()).toEqual(['buy 5', 'sell 3']);
  expect(service.exchange.orders().find(({ ordType }) => ordType === 'limit')).toMatchObject({ state: 'canceled' });
});

test('one that OKX will not shrink still closes the rest when its time is up', async () => {
  const service = await startForTest({ bot: { limitOrderTtlSeconds: 900 } });
  const id = await refuseShrinking(service);
  await service.whileDown(() => {}, 901);
  expect(outcomeOf(await service.settled(id))).toBe('filled');
  expect(service.fills()).toEqual(['buy 5', 'sell 3', 'sell 2']);
});

const CLOSES: Record<string, (service: TestService) => unknown> = {
  'its take-profit': (service) => service.exchange.setPrice(BTC, '50600'),
  'its take-profit while the bridge is down': (service) =>
    service.whileDown(() => service.exchange.setPrice(BTC, '50600')),
  'a sale by hand': (service) => service.exchange.tradeByHand(BTC, 'sell', '2'),
};

for (const [cause, close] of Object.entries(CLOSES)) {
  onOkx(`a resting add ends when ${cause} closes the position`, async (start) => {
    const service = await start({ bot: { takeProfit: { percent: 1 } } });
    await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
    const id = await service.rest(service.universal('ENTER_LONG', limit('3')));
    await service.expectStops('take_profit sell 2 at 50500');
    await close(service);
    expect(outcomeOf(await service.settled(id))).toBe('canceled: position_closed');
    service.exchange.setPrice(BTC, '48000');
    expect(service.exchange.position(BTC)).toBe('0');
  });
}

test('a limit entry that is placed after a position has closed is no add of it, and stays', async () => {
  const story = await startStory({ instrument: BTC, bot: { takeProfit: { percent: 1 } } });
  await story.trade('ENTER_LONG', '2');
  await story.wait(12_000);
  story.setPrice('50600');
  await story.trade('ENTER_LONG', '1', limit('3'));
  expect(await story.end()).toMatchObject({ outcomes: ['filled', 'resting'], positions: [] });
});
