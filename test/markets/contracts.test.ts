import { expect } from 'vitest';
import { BTC, ETH, INVERSE, limit } from '../support/alerts.js';
import { documentedTable } from '../support/documented-table.js';
import { ordersOf, outcomeOf } from '../support/summaries.js';
import { until } from '../support/until.js';
import { onBoth, onOkx } from '../support/venues.js';

const DATED = 'BTC-USD-351228';
const withCoins = { balances: { USDT: '10000', BTC: '1' } };

onBoth('the sizes in markets.md are what check says and what is traded', async (start) => {
  const rows = documentedTable('markets.md', 'instrument');
  const service = await start({ bot: { instruments: [...new Set(rows.map(([id]) => id))] }, standIn: withCoins });
  for (const [instrument, , investmentType, amount, size = ''] of rows) {
    const entry = service.universal('ENTER_LONG', { instrument, investmentType, amount });
    const expected = [`buy ${size.split(' ')[0]}`];
    expect(ordersOf(await service.check(entry))).toEqual(expected);
    expect(ordersOf(await service.trade(entry))).toEqual(expected);
  }
});

for (const instrument of [INVERSE, DATED]) {
  onBoth(`${instrument} makes its profit in coins`, async (start) => {
    const service = await start({ bot: { instruments: [instrument] }, standIn: withCoins });
    await service.trade(service.universal('ENTER_LONG', { instrument, amount: '50' }));
    await service.movePrice('62500', instrument);
    const exit = service.universal('EXIT_LONG', { instrument, investmentType: 'base', amount: '0.04' });
    expect(ordersOf(await service.trade(exit))).toEqual(['sell 25 reduce-only']);
    await service.trade(service.universal('EXIT_LONG', { instrument }));
    await service.expectTrades('exit 0.01991');
    expect((await service.status()).bots[0]?.profits).toMatchObject([{ currency: 'BTC', total: '0.01991' }]);
  });
}

onBoth('what cannot be traded is named at start-up, in check and in the outcome', async (start) => {
  const reasons = {
    'BTC-USD-250627': 'denied: instrument_expired',
    'NOPE-USDT-SWAP': 'denied: unknown_instrument',
    [ETH]: 'denied: instrument_suspended',
    'SOL-USDT-SWAP': 'rejected: leverage_too_high',
  };
  const service = await start({
    bot: { instruments: [BTC, ...Object.keys(reasons)], leverage: 75 },
    standIn: { instruments: [{ instId: ETH, state: 'suspend' }] },
  });
  const cases = Object.entries(reasons).map(async ([instrument, outcome]) => {
    const entry = service.universal('ENTER_LONG', { instrument });
    const [checked, traded] = await Promise.all([service.check(entry), service.trade(entry)]);
    expect(outcomeOf(traded)).toBe(outcome);
    expect(checked.reason).toEqual(traded.reason);
    expect(await service.problems()).toContainEqual(expect.objectContaining({ instrument, ...traded.reason }));
  });
  await Promise.all(cases);
  expect(service.output()).toMatch(/maximum of 50.*lower bots\.trend\.leverage/);
  expect(await service.outcome(service.universal('ENTER_LONG'))).toBe('filled');

  service.exchange.resume(ETH);
  const entry = service.universal('ENTER_LONG', { instrument: ETH });
  expect((await service.check(entry)).reason).toBeNull();
  expect(await service.outcome(entry)).toBe('filled');
});

onOkx('an instrument that is suspended while the bridge runs is named as such', async (start) => {
  const service = await start();
  await service.trade(service.universal('ENTER_LONG'));
  service.exchange.suspend(BTC);
  const entry = await service.trade(service.universal('ENTER_LONG', { maxLag: 2 }));
  expect(entry).toMatchObject({ status: 'expired', reason: { message: expect.stringContaining('suspended') } });
  const exit = service.outcome(service.universal('EXIT_LONG'));
  const isWaiting = async () =>
    (await service.eventsOf('execution_waiting')).some(({ message }) => /suspended/.test(message));
  await until(isWaiting, 'the exit to wait');
  service.exchange.resume(BTC);
  expect(await exit).toBe('filled');
});

for (const marginMode of ['cross', 'isolated']) {
  onOkx(`long/short mode opens, protects, reverses and closes in ${marginMode} margin`, async (start) => {
    const bot = { marginMode, leverage: 5, stopLoss: { percent: 2 }, trailingStop: { percent: 5 } };
    const service = await start({ bot, standIn: { posMode: 'long_short_mode' } });
    await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
    await service.expectStops('stop_loss sell 2 at 49000', 'trailing_stop sell 2');
    await service.trade(service.universal('ENTER_SHORT', { amount: '3' }));
    await service.expectStops('stop_loss buy 3 at 51000', 'trailing_stop buy 3');
    expect(service.exchange.positions()).toMatchObject([
      { posSide: 'short', pos: '3', mgnMode: marginMode, lever: '5' },
    ]);
    await service.movePrice('51000');
    await service.expectTrades('exit -1', 'stop_loss -31.515');
    await service.expectStops();
    expect(service.exchange.rules.posMode).toBe('long_short_mode');
  });
}

onOkx("in long/short mode a side opened by hand beside the bot's is neither protected nor flattened", async (start) => {
  const service = await start({ bot: { stopLoss: { percent: 2 } }, standIn: { posMode: 'long_short_mode' } });
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  service.exchange.tradeByHand(BTC, 'sell', '5', { posSide: 'short' });
  await service.restart();
  await service.expectStops('stop_loss sell 2 at 49000');
  await service.control('flatten');
  await service.expectStops();
  expect(service.exchange.positions()).toMatchObject([{ posSide: 'short', pos: '5' }]);
});

onBoth('all-usdt-swaps trades a swap listed after start-up, and nothing but USDT swaps', async (start) => {
  const service = await start({ bot: { instruments: 'all-usdt-swaps', stopLoss: { percent: 2 } } });
  const entry = (instrument: string) => service.universal('ENTER_LONG', { instrument });
  expect(await service.outcome(entry('NEWUSDT.P'))).toBe('denied: unknown_instrument');
  service.exchange.list({ instId: 'NEW-USDT-SWAP', price: '10' });
  expect(await service.trade(entry('NEWUSDT.P'))).toMatchObject({ status: 'filled', instrument: 'NEW-USDT-SWAP' });
  await service.expectStops('stop_loss sell 1 at 9.8');
  for (const other of [INVERSE, 'BTC-USDT']) expect((await service.post(entry(other))).status).toBe(422);
  await service.restart();
  await service.movePrice('9.8', 'NEW-USDT-SWAP');
  await service.expectTrades('stop_loss -0.2099');
});

onBoth('an alias scales coins, and leaves contracts as they are', async (start) => {
  const instrument = '1000PEPEUSDT.P';
  const aliases = { [instrument]: { instrument: 'PEPE-USDT-SWAP', scale: 1000 } };
  const service = await start({ bot: { instruments: ['PEPE-USDT-SWAP'], aliases } });
  const entry = service.strategy('flat', 'long', { instrument, amount: '20000' });
  expect(ordersOf(await service.check(entry))).toEqual(['buy 2']);
  expect(ordersOf(await service.trade(entry))).toEqual(['buy 2']);
  const sizes = { amount: '50000', prevMarketPositionSize: '20000', marketPositionSize: '30000' };
  await service.trade(service.strategy('long', 'short', { instrument, ...sizes }));
  await service.expectHeld('short 3');
  expect(ordersOf(await service.trade(service.universal('ENTER_SHORT', { instrument })))).toEqual(['sell 1']);
});

onOkx('a changed lot, tick or cap is read again and the order planned anew', async (start) => {
  const service = await start({ bot: { stopLoss: { percent: 2.01 } } });
  service.exchange.list({ instId: BTC, lotSz: '1', minSz: '1' });
  expect(await service.outcome(service.universal('ENTER_LONG', { amount: '2.5' }))).toBe('filled');
  await service.expectStops('stop_loss sell 2 at 48995');

  service.exchange.list({ instId: BTC, maxMktSz: '3' });
  expect(await service.outcome(service.universal('ENTER_LONG', { amount: '4' }))).toBe('filled');
  await service.expectStops('stop_loss sell 3 at 48995', 'stop_loss sell 3 at 48995');

  service.exchange.list({ instId: BTC, tickSz: '100' });
  await service.rest(service.universal('ENTER_LONG', limit('0.15')));
  expect(service.exchange.openOrders()).toMatchObject([{ px: '49900' }]);
});

onOkx('a stop that is off a changed tick is priced again', async (start) => {
  const service = await start({ bot: { stopLoss: { percent: 2.01 } } });
  service.exchange.list({ instId: BTC, tickSz: '100' });
  await service.trade(service.universal('ENTER_LONG'));
  await service.expectStops('stop_loss sell 1 at 49000');
  await service.eventually(service.problems, []);
});

onBoth('orders and stops above the cap on market orders are split', async (start) => {
  const standIn = { instruments: [{ instId: BTC, maxMktSz: '4' }] };
  const service = await start({ bot: { stopLoss: { percent: 2 } }, standIn });
  const entry = service.universal('ENTER_LONG', { amount: '10' });
  expect(ordersOf(await service.check(entry))).toEqual(['buy 4', 'buy 4', 'buy 2']);
  expect(ordersOf(await service.trade(entry)).slice(0, 3)).toEqual(['buy 4', 'buy 4', 'buy 2']);
  await service.expectStops(...['4', '4', '2'].map((size) => `stop_loss sell ${size} at 49000`));
  expect(await service.outcome(service.universal('EXIT_LONG', { amount: '50' }))).toBe('filled');
  await service.expectStops('stop_loss sell 4 at 49000', 'stop_loss sell 1 at 49000');
  await service.movePrice('49000');
  await service.expectTrades('stop_loss -54.975');
});
