import { expect } from 'vitest';
import { BTC, limit } from '../support/alerts.js';
import { documentedTable } from '../support/documented-table.js';
import { stopsOf } from '../support/summaries.js';
import { onBoth, onOkx } from '../support/venues.js';

const bracket = { stopLoss: { percent: 2 }, takeProfit: { percent: 4 } };
const stopLoss = { percent: 2 };
const forever = Number.POSITIVE_INFINITY;

for (const [instrument = '', side, basis, leverage, loss, gain, lossAt, gainAt] of documentedTable(
  'protection.md',
  'instrument',
)) {
  onBoth(`a ${side} of ${instrument} by ${basis} has the stops that protection.md and check give`, async (start) => {
    const distance = (percent = '') => ({ percent: Number.parseFloat(percent), basis });
    const stops = { stopLoss: distance(loss), takeProfit: distance(gain) };
    const bot = { instruments: [instrument], leverage: Number(leverage), ...stops };
    const service = await start({ bot, standIn: { balances: { USDT: '10000', BTC: '1' } } });
    const entry = service.universal(side === 'long' ? 'ENTER_LONG' : 'ENTER_SHORT', { instrument });
    const closing = side === 'long' ? 'sell' : 'buy';
    const expected = [`stop_loss ${closing} 1 at ${lossAt}`, `take_profit ${closing} 1 at ${gainAt}`];
    expect(stopsOf((await service.check(entry)).stops)).toEqual(expected);
    await service.trade(entry);
    await service.expectStops(...expected);
  });
}

onBoth('stops follow an add, a partial exit and a reversal, and go with the position', async (start) => {
  const service = await start({ bot: bracket });
  async function expectAfter(alert: Record<string, unknown>, ...expected: string[]) {
    expect(stopsOf((await service.check(alert)).stops)).toEqual(expected);
    await service.trade(alert);
    await service.expectStops(...expected);
  }
  await expectAfter(service.universal('ENTER_LONG'), 'stop_loss sell 1 at 49000', 'take_profit sell 1 at 52000');
  await service.movePrice('51000');
  await expectAfter(service.universal('ENTER_LONG'), 'stop_loss sell 2 at 49490', 'take_profit sell 2 at 52520');
  const part = service.universal('EXIT_LONG', { amount: '25' });
  await expectAfter(part, 'stop_loss sell 1.5 at 49490', 'take_profit sell 1.5 at 52520');
  await expectAfter(service.universal('ENTER_SHORT'), 'stop_loss buy 1 at 52020', 'take_profit buy 1 at 48960');
  await expectAfter(service.universal('EXIT_SHORT'));
});

onOkx('a position is never without a stop while it is moved, even when the new one is slow to go in', async (start) => {
  const service = await start({ bot: { stopLoss, trailingStop: { percent: 5 } } });
  await service.trade(service.universal('ENTER_LONG'));
  await service.expectStops('stop_loss sell 1 at 49000', 'trailing_stop sell 1');
  const kinds = new Set<number>();
  service.exchange.onChange(() => kinds.add(new Set(service.exchange.openAlgos().map(({ ordType }) => ordType)).size));
  service.standIn.inject({ route: 'POST trade/order-algo', reply: { code: '50011', status: 429 }, times: 3 });
  await service.trade(service.universal('ENTER_LONG'));
  await service.expectStops('stop_loss sell 2 at 49000', 'trailing_stop sell 2');
  await service.trade(service.universal('EXIT_LONG', { amount: '25' }));
  await service.expectStops('stop_loss sell 1.5 at 49000', 'trailing_stop sell 1.5');
  expect([...kinds]).toEqual([2]);
});

for (const carryOut of [true, false]) {
  onOkx(`a stop whose reply is lost rests once, though it was ${carryOut ? '' : 'not '}placed`, async (start) => {
    const service = await start({ bot: { stopLoss } });
    service.standIn.inject({ route: 'POST trade/order-algo', reply: 'reset', carryOut });
    await service.trade(service.universal('ENTER_LONG'));
    await service.eventually(async () => (await service.positions())[0]?.stops.length, 1);
    expect(service.exchange.algos()).toHaveLength(1);
  });
}

onOkx('a stop that is canceled by hand is put back', async (start) => {
  const service = await start({ bot: { stopLoss } });
  await service.trade(service.universal('ENTER_LONG'));
  const { algoId } = await service.until(() => service.exchange.openAlgos()[0], 'the stop');
  service.exchange.cancelByHand(algoId);
  await service.expectStops('stop_loss sell 1 at 49000');
  expect((await service.eventsOf('stop_ended'))[0]?.message).toContain('by hand');
});

onOkx('a refused stop is a problem until it rests, and does not hold up an exit', async (start) => {
  const service = await start({ bot: { stopLoss } });
  service.standIn.inject({ route: 'POST trade/order-algo', reply: { sCode: '51299' }, times: forever });
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  const problem = { code: 'unprotected', instrument: BTC, message: expect.stringContaining('51299') };
  await service.eventually(service.problems, [expect.objectContaining(problem)]);
  expect(await service.outcome(service.universal('EXIT_LONG', { amount: '50' }))).toBe('filled');
  service.standIn.clearFaults();
  await service.expectStops('stop_loss sell 1 at 49000');
  await service.eventually(service.problems, []);
  expect(await service.eventsOf('problem')).toHaveLength(1);
});

for (const [price, bot, trade] of [
  ['48000', { stopLoss }, 'stop_loss -20.49'],
  ['53000', { takeProfit: { percent: 4 } }, 'take_profit 29.485'],
] as const) {
  onBoth(`a position is closed where the price is already past its ${Object.keys(bot)}`, async (start) => {
    const service = await start();
    await service.trade(service.universal('ENTER_LONG'));
    await service.movePrice(price);
    await service.restartWith({ bot });
    await service.expectTrades(trade);
    expect(await service.problems()).toEqual([]);
  });
}

onBoth('a stop nearer than one tick rests one tick from the entry, rather than close it at once', async (start) => {
  const standIn = { instruments: [{ instId: BTC, tickSz: '100' }] };
  const service = await start({ bot: { stopLoss: { percent: 0.1 } }, standIn });
  await service.trade(service.universal('ENTER_LONG'));
  await service.expectStops('stop_loss sell 1 at 49900');
  await service.trade(service.universal('ENTER_SHORT'));
  await service.expectStops('stop_loss buy 1 at 50100');
});

onBoth('stops follow the settings from one start to the next', async (start) => {
  const service = await start({ bot: bracket });
  await service.trade(service.universal('ENTER_LONG'));
  await service.expectStops('stop_loss sell 1 at 49000', 'take_profit sell 1 at 52000');
  await service.restartWith({ bot: { stopLoss: { percent: 3 }, trailingStop: { percent: 1 } } });
  await service.expectStops('stop_loss sell 1 at 48500', 'trailing_stop sell 1');
  await service.restartWith({ bot: {} });
  await service.expectStops();
  await service.expectHeld('long 1');
});

onBoth('a limit entry that fills ends up with exactly the stops of its settings', async (start) => {
  const service = await start({ bot: bracket });
  await service.rest(service.universal('ENTER_LONG', limit('1')));
  await service.movePrice('49500');
  await service.expectStops('stop_loss sell 1 at 48510', 'take_profit sell 1 at 51480');
});

onOkx('a limit entry that fills while the bridge is down is stopped out by its attached stop', async (start) => {
  const service = await start({ bot: bracket });
  const id = await service.rest(service.universal('ENTER_LONG', limit('1')));
  await service.stop();
  service.exchange.setPrice(BTC, '49500');
  expect(await service.stops()).toEqual(['stop_loss sell 1 at 48510']);
  service.exchange.setPrice(BTC, '48500');
  await service.start();
  await service.settled(id, 'filled');
  await service.expectTrades('stop_loss -10.3415');
});

onOkx('the filled part of a resting entry is protected before the rest fills', async (start) => {
  const service = await start({ bot: { stopLoss } });
  await service.rest(service.universal('ENTER_LONG', { amount: '3', ...limit('1') }));
  service.exchange.fill(service.exchange.openOrders()[0]?.ordId ?? '', '1');
  await service.expectStops('stop_loss sell 1 at 48510');
  await service.movePrice('49500');
  await service.expectHeld('long 3');
  await service.eventually(
    async () => stopsOf((await service.positions())[0]?.stops ?? []),
    ['stop_loss sell 3 at 48510'],
  );
  await service.expectStops('stop_loss sell 3 at 48510');
});

onOkx('a position opened by hand is protected only once the bot trades on it', async (start) => {
  const service = await start({ bot: { stopLoss } });
  service.exchange.tradeByHand(BTC, 'buy', '2');
  await service.restart();
  expect(await service.outcome(service.universal('EXIT_SHORT'))).toBe('skipped: no_position');
  expect(service.exchange.algos()).toEqual([]);
  await service.trade(service.universal('ENTER_LONG'));
  await service.expectStops('stop_loss sell 3 at 49000');
});
