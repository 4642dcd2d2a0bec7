import { expect } from 'vitest';
import { BTC } from '../support/alerts.js';
import { onBoth, onOkx } from '../support/venues.js';

const trailingStop = { percent: 1, activationPercent: 2 };

for (const [action, side, activation, prices, trade] of [
  ['ENTER_LONG', 'sell', '51000', ['49000', '52000', '51500', '51480'], 'trailing_stop 14.2926'],
  ['ENTER_SHORT', 'buy', '49000', ['51000', '48000', '48400', '48480'], 'trailing_stop 14.7076'],
] as const) {
  onBoth(`after ${action} it waits for its activation, then fires 1% from the best price`, async (start) => {
    const service = await start({ bot: { trailingStop } });
    const entry = service.universal(action);
    expect((await service.check(entry)).stops).toMatchObject([{ purpose: 'trailing_stop', side, price: activation }]);
    await service.trade(entry);
    await service.expectStops(`trailing_stop ${side} 1`);
    for (const price of prices) await service.movePrice(price);
    await service.expectTrades(trade);
  });
}

onBoth('it keeps its best price across a restart', async (start) => {
  const service = await start({ bot: { trailingStop } });
  await service.trade(service.universal('ENTER_LONG'));
  await service.expectStops('trailing_stop sell 1');
  await service.movePrice('52000');
  await service.movePrice('51500');
  await service.restart();
  await service.movePrice('51480');
  await service.expectTrades('trailing_stop 14.2926');
});

onBoth('it starts again from the present price when the size changes', async (start) => {
  const service = await start({ bot: { trailingStop } });
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  await service.expectStops('trailing_stop sell 2');
  await service.movePrice('52000');
  await service.movePrice('51600');
  await service.trade(service.universal('EXIT_LONG', { amount: '50' }));
  await service.expectStops('trailing_stop sell 1');
  await service.movePrice('51100');
  await service.movePrice('51084');
  await service.eventually(
    async () => (await service.eventsOf('outside_fill')).map(({ data }) => data.price),
    ['51084'],
  );
});

onBoth('one that is trailing already goes on trailing after a partial exit', async (start) => {
  const service = await start({ bot: { trailingStop } });
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  await service.expectStops('trailing_stop sell 2');
  await service.movePrice('51200');
  await service.movePrice('50900');
  await service.trade(service.universal('EXIT_LONG', { amount: '50' }));
  await service.expectStops('trailing_stop sell 1');
  service.exchange.setPrice(BTC, '45000');
  expect(service.exchange.position(BTC)).toBe('0');
});

onBoth('it goes when the stop-loss has closed the position', async (start) => {
  const service = await start({ bot: { trailingStop, stopLoss: { percent: 2 } } });
  await service.trade(service.universal('ENTER_LONG'));
  await service.expectStops('stop_loss sell 1 at 49000', 'trailing_stop sell 1');
  await service.movePrice('49000');
  await service.expectTrades('stop_loss -10.495');
  await service.expectStops();
});

for (const [acctLv, left] of [
  ['2', ['trailing_stop sell 1']],
  ['4', ['stop_loss sell 1 at 49000', 'trailing_stop sell 1']],
] as const) {
  onOkx(`in account mode ${acctLv}, stops left behind while the bridge is down go when it starts`, async (start) => {
    const service = await start({ bot: { leverage: 3, trailingStop, stopLoss: { percent: 2 } }, standIn: { acctLv } });
    await service.trade(service.universal('ENTER_LONG'));
    await service.expectStops('stop_loss sell 1 at 49000', 'trailing_stop sell 1');
    await service.stop();
    service.exchange.tradeByHand(BTC, 'sell', '1');
    expect(await service.stops()).toEqual(left);
    expect(service.exchange.openAlgos().map(({ reduceOnly }) => reduceOnly)).toEqual(left.map(() => 'true'));
    await service.start();
    await service.expectStops();
  });
}
