import { expect } from 'vitest';
import { BTC, coins, ETH, limit, SPOT } from '../support/alerts.js';
import { heldReply } from '../support/faults.js';
import { outcomeOf } from '../support/summaries.js';
import { onBoth, onOkx } from '../support/venues.js';

const stopLoss = { percent: 2 };
const forever = Number.POSITIVE_INFINITY;
const busy = { route: 'place', reply: { code: '50011', status: 429 }, times: forever };

onBoth('a pause denies one bot its entries, outlasts a restart, and leaves exits and stops working', async (start) => {
  const service = await start({ bots: { trend: { stopLoss }, other: { instruments: [ETH] } } });
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  const resting = await service.rest(service.universal('ENTER_LONG', limit('1')));
  await service.control('pause');
  await service.restart();
  expect((await service.check(service.universal('ENTER_LONG'))).reason?.code).toBe('paused');
  expect(await service.outcome(service.universal('ENTER_LONG'))).toBe('denied: paused');
  expect(await service.outcome(service.universal('ENTER_LONG', { instrument: ETH }))).toBe('filled');
  await service.settled(resting, 'resting');
  expect(await service.outcome(service.universal('EXIT_LONG', { amount: '50' }))).toBe('filled');
  await service.expectStops('stop_loss sell 1 at 49000');
  expect(await service.outcome(service.universal('ENTER_SHORT'))).toBe('partial: paused');

  await service.control('resume');
  await service.restart();
  expect(await service.outcome(service.universal('ENTER_LONG'))).toBe('filled');
  for (const type of ['paused', 'resumed'] as const)
    expect(await service.eventsOf(type)).toMatchObject([{ bot: 'trend' }]);
});

onBoth('flatten pauses, cancels, closes and says what it did', async (start) => {
  const service = await start({
    bot: { instruments: [BTC, ETH, SPOT], stopLoss },
    standIn: { balances: { USDT: '10000', BTC: '1' } },
  });
  const byHand = service.exchange.tradeByHand(ETH, 'buy', '1', { ordType: 'limit', px: '2400' });
  await service.trade(service.universal('ENTER_SHORT', { amount: '2' }));
  await service.trade(service.universal('ENTER_LONG', coins('0.1')));
  const resting = await service.rest(service.universal('ENTER_LONG', { instrument: ETH, ...limit('1') }));

  const [report] = (await service.control('flatten', { all: true })).bots;
  expect(report?.done).toBe(true);
  expect(report?.results.sort((one, other) => one.instrument.localeCompare(other.instrument))).toEqual([
    {
      instrument: SPOT,
      canceledOrders: 0,
      closed: { side: 'long', size: '0.0999', coins: '0.0999', notional: '4995' },
      failure: null,
    },
    {
      instrument: BTC,
      canceledOrders: 0,
      closed: { side: 'short', size: '2', coins: '0.02', notional: '1000' },
      failure: null,
    },
    { instrument: ETH, canceledOrders: 1, closed: null, failure: null },
  ]);
  expect(outcomeOf(await service.settled(resting))).toBe('canceled: flattened');
  await service.expectHeld();
  await service.expectStops();
  expect(service.exchange.openOrders()).toMatchObject([{ ordId: byHand.ordId }]);
  expect(service.exchange.balance('BTC')).toBe('1');
  expect(await service.outcome(service.universal('ENTER_LONG'))).toBe('denied: paused');
  expect(await service.eventsOf('flatten_ended')).toHaveLength(1);
});

onOkx('flatten goes ahead of queued alerts, and closes the order that was on its way', async (start) => {
  const service = await start();
  const { until, release } = heldReply();
  const held = service.standIn.inject({ route: 'place', until });
  await service.accept(service.universal('ENTER_LONG', { amount: '4' }));
  await service.until(() => held.hits > 0, 'the order');
  const exit = await service.accept(service.universal('EXIT_LONG', { amount: '25' }));
  const entry = await service.accept(service.universal('ENTER_LONG'));
  const flattening = service.control('flatten');
  await service.until(async () => (await service.eventsOf('flatten_requested')).length > 0, 'the flatten');
  release();
  await flattening;
  expect(outcomeOf(await service.settled(exit))).toBe('skipped: no_position');
  expect(outcomeOf(await service.settled(entry))).toBe('denied: paused');
  expect(service.exchange.orders().map(({ side, sz }) => `${side} ${sz}`)).toEqual(['buy 4', 'sell 4']);
});

for (const [instrument, size] of [
  [BTC, '10'],
  [SPOT, '0.0999'],
] as const) {
  onOkx(
    `flatten names ${instrument} when it cannot close it, leaves it its stop, and closes the rest`,
    async (start) => {
      const service = await start({ bot: { instruments: [instrument, ETH], stopLoss } });
      await service.trade(service.universal('ENTER_LONG', coins('0.1', instrument)));
      await service.trade(service.universal('ENTER_LONG', { instrument: ETH }));
      const end = service.exchange.refuse(instrument, '51024', { orders: true, stops: false });
      const [report] = (await service.control('flatten')).bots;
      const failure = { code: expect.any(String), message: expect.stringContaining('51024') };
      expect(report?.results).toContainEqual({ instrument, canceledOrders: 0, closed: null, failure });
      expect((await service.eventsOf('flatten_ended'))[0]?.message).toContain(`could not close ${instrument}`);
      end();
      await service.expectHeld(`long ${size}`);
      await service.expectStops(`stop_loss sell ${size} at 49000`);
    },
  );
}

onOkx('a flatten that OKX has not let through is finished after a restart', async (start) => {
  const service = await start({ bot: { stopLoss } });
  await service.trade(service.universal('ENTER_LONG'));
  service.standIn.inject(busy);
  expect((await service.control('flatten')).bots).toMatchObject([{ done: false }]);
  await service.stop();
  expect(await service.stops()).toEqual(['stop_loss sell 1 at 49000']);
  service.standIn.clearFaults();
  await service.start();
  await service.expectTrades('flatten -0.5');
  expect((await service.status()).bots).toMatchObject([{ paused: true }]);
});
