import { expect } from 'vitest';
import { coins, limit, SPOT } from '../support/alerts.js';
import { ordersOf, outcomeOf, stopsOf } from '../support/summaries.js';
import { onBoth, onOkx } from '../support/venues.js';

const bot = { instruments: [SPOT] };
const guarded = { ...bot, stopLoss: { percent: 2 } };
const withOwnCoin = { balances: { USDT: '10000', BTC: '1' } };
const all = { instrument: SPOT };

onBoth('an exit sells what the bot bought less the fee, and none of the other coins', async (start) => {
  const service = await start({ bot, standIn: withOwnCoin });
  expect(await service.outcome(service.universal('EXIT_LONG', all))).toBe('skipped: no_position');
  await service.trade(service.universal('ENTER_LONG', coins('0.1')));
  await service.expectHeld('long 0.0999');
  await service.movePrice('51000', SPOT);

  const exit = service.universal('EXIT_LONG', coins('0.5'));
  expect(ordersOf(await service.check(exit))).toEqual(['sell 0.0999 reduce-only']);
  expect(ordersOf(await service.trade(exit))).toEqual(['sell 0.0999 reduce-only']);
  await service.expectTrades('exit 89.8051');
  expect(service.exchange.balance('BTC')).toBe('1');
  if (!service.isPaper) expect(service.exchange.balance('USDT')).toBe('10089.8051');
});

onBoth('dust counts as flat', async (start) => {
  const service = await start({ bot: { ...guarded, multipleEntries: false } });
  await service.trade(service.universal('ENTER_LONG', coins('0.1')));
  await service.trade(service.universal('EXIT_LONG', coins('0.099895')));
  await service.expectHeld();
  await service.expectStops();
  expect(await service.outcome(service.universal('EXIT_LONG', all))).toBe('skipped: no_position');
  expect(await service.outcome(service.universal('ENTER_LONG', coins('0.1')))).toBe('filled');
});

onBoth('a short entry sells what the bot holds and is then denied', async (start) => {
  const service = await start({ bot, standIn: withOwnCoin });
  await service.trade(service.universal('ENTER_LONG', coins('0.1')));
  const short = service.universal('ENTER_SHORT', coins('0.1'));
  expect(await service.check(short)).toMatchObject({ reason: { code: 'spot_short' }, orders: [{ size: '0.0999' }] });
  expect(await service.outcome(short)).toBe('partial: spot_short');
  expect(await service.outcome(service.universal('ENTER_SHORT', coins('0.1')))).toBe('denied: spot_short');
  expect(service.exchange.balance('BTC')).toBe('1');
});

for (const [acctLv, tdMode] of [
  ['1', 'cash'],
  ['2', 'cash'],
  ['3', 'cross'],
  ['4', 'cross'],
] as const) {
  onOkx(`account mode ${acctLv} trades in ${tdMode}, sized in coins, and its stop sells only those`, async (start) => {
    const service = await start({ bot: guarded, standIn: { ...withOwnCoin, acctLv } });
    await service.trade(service.universal('ENTER_LONG', coins('0.1')));
    expect(service.exchange.orders()).toMatchObject([{ tdMode, tgtCcy: 'base_ccy', sz: '0.1' }]);
    await service.expectStops('stop_loss sell 0.0999 at 49000');
    service.exchange.setPrice(SPOT, '49000');
    expect(await service.outcome(service.universal('EXIT_LONG', all))).toBe('skipped: no_position');
    expect(service.exchange.balance('BTC')).toBe('1');
  });
}

onOkx('where fees are paid in the quote currency, all the coins are sold', async (start) => {
  const service = await start({ bot, standIn: { feeType: '1' } });
  await service.trade(service.universal('ENTER_LONG', coins('0.1')));
  expect(ordersOf(await service.trade(service.universal('EXIT_LONG', all)))).toEqual(['sell 0.1 reduce-only']);
  await service.expectTrades('exit -10');
});

onBoth('the stop is net of fees, as check says, and follows adds and exits', async (start) => {
  const service = await start({ bot: guarded, standIn: withOwnCoin });
  const entry = service.universal('ENTER_LONG', coins('0.05'));
  expect(stopsOf((await service.check(entry)).stops)).toEqual(['stop_loss sell 0.04995 at 49000']);
  await service.trade(entry);
  await service.expectStops('stop_loss sell 0.04995 at 49000');
  await service.movePrice('52000', SPOT);
  await service.trade(service.universal('ENTER_LONG', coins('0.05')));
  await service.expectStops('stop_loss sell 0.0999 at 49980');
  await service.trade(service.universal('EXIT_LONG', { ...all, amount: '50' }));
  await service.expectStops('stop_loss sell 0.04995 at 49980');
  await service.trade(service.universal('EXIT_LONG', all));
  await service.expectStops();
  expect(service.exchange.balance('BTC')).toBe('1');
});

onOkx('at no moment could the stops and exits together sell the other coins', async (start) => {
  const service = await start({ bot: guarded, standIn: withOwnCoin });
  const spare: number[] = [];
  service.exchange.onChange(({ kind }) => {
    const sales = [
      ...service.exchange.openAlgos(),
      ...service.exchange.openOrders().filter(({ side }) => side === 'sell'),
    ];
    if (kind === 'algo' || kind === 'order')
      spare.push(sales.reduce((left, { sz }) => left - Number(sz), Number(service.exchange.balance('BTC'))));
  });
  service.standIn.inject({ route: 'trade/amend-algos', reply: { sCode: '51000' } });
  await service.trade(service.universal('ENTER_LONG', coins('0.05')));
  await service.trade(service.universal('ENTER_LONG', coins('0.05')));
  await service.expectStops('stop_loss sell 0.0999 at 49000');
  await service.trade(service.universal('EXIT_LONG', { ...all, amount: '50' }));
  await service.trade(service.universal('EXIT_LONG', all));
  await service.expectStops();
  expect(Math.min(...spare)).toBeCloseTo(1, 9);
});

onBoth('a resting exit takes its coins out of the stop', async (start) => {
  const service = await start({ bot: guarded });
  await service.trade(service.universal('ENTER_LONG', coins('0.1')));
  await service.rest(service.universal('EXIT_LONG', { ...coins('0.04'), ...limit('5') }));
  await service.expectStops('stop_loss sell 0.0599 at 49000');
  const { stops } = await service.check(service.universal('EXIT_LONG', coins('0.01')));
  expect(stopsOf(stops)).toEqual(['stop_loss sell 0.0499 at 49000']);
  await service.movePrice('48000', SPOT);
  await service.expectHeld('long 0.04');
  await service.expectStops();
});

onBoth('a resting exit of everything leaves no stop', async (start) => {
  const service = await start({ bot: guarded });
  await service.trade(service.universal('ENTER_LONG', coins('0.1')));
  await service.expectStops('stop_loss sell 0.0999 at 49000');
  await service.rest(service.universal('EXIT_LONG', { ...all, ...limit('5') }));
  await service.expectStops();
});

onBoth('a limit entry gets its stop after the fill, net of the maker fee', async (start) => {
  const service = await start({ bot: guarded });
  await service.rest(service.universal('ENTER_LONG', { ...coins('0.1'), ...limit('1') }));
  expect(await service.stops()).toEqual([]);
  await service.movePrice('49500', SPOT);
  await service.expectStops('stop_loss sell 0.09992 at 48510');
});

onOkx('an exit sells what is left of coins that were sold by hand', async (start) => {
  const service = await start({ bot: guarded });
  await service.trade(service.universal('ENTER_LONG', coins('0.1')));
  service.exchange.tradeByHand(SPOT, 'sell', '0.06');
  expect(await service.outcome(service.universal('EXIT_LONG', all))).toBe('filled');
  expect(service.exchange.balance('BTC')).toBe('0');
  expect(await service.eventsOf('position_adjusted')).toHaveLength(1);
  await service.expectStops();
});

onOkx('the stop shrinks to the coins that are left, and goes with the last of them', async (start) => {
  const service = await start({ bot: guarded });
  await service.trade(service.universal('ENTER_LONG', coins('0.1')));
  await service.expectStops('stop_loss sell 0.0999 at 49000');
  service.exchange.tradeByHand(SPOT, 'sell', '0.06');
  await service.restart();
  await service.expectStops('stop_loss sell 0.0399 at 49000');
  service.exchange.tradeByHand(SPOT, 'sell', '0.0399');
  await service.restart();
  await service.expectStops();
  await service.expectHeld();
});

onOkx("a sale by hand comes out of the user's own coins first", async (start) => {
  const service = await start({ bot, standIn: withOwnCoin });
  await service.trade(service.universal('ENTER_LONG', coins('0.1')));
  service.exchange.tradeByHand(SPOT, 'sell', '0.5');
  await service.restart();
  await service.trade(service.universal('EXIT_LONG', all));
  expect(service.exchange.balance('BTC')).toBe('0.5');
});

const capped = { instruments: [{ instId: SPOT, maxMktSz: '2000' }] };

onBoth('a take-profit is split so that each part is under the cap at its own price', async (start) => {
  const service = await start({ bot: { ...bot, takeProfit: { percent: 25 } }, standIn: capped });
  expect(await service.outcome(service.universal('ENTER_LONG', coins('0.05')))).toBe('filled');
  await service.expectStops('take_profit sell 0.0304 at 62500', 'take_profit sell 0.01955 at 62500');
  await service.movePrice('62500', SPOT);
  await service.expectHeld();
});

onOkx("an exit above the cap is split at today's price, not the entry's", async (start) => {
  const service = await start({ bot, standIn: capped });
  await service.trade(service.universal('ENTER_LONG', coins('0.05')));
  await service.movePrice('60000', SPOT);
  expect(outcomeOf(await service.trade(service.universal('EXIT_LONG', all)))).toBe('filled');
});
