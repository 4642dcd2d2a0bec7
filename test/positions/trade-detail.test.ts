/** One trade's fills, stops and alerts, from the real engine and store. */
import { describe, expect, it } from 'vitest';
import type { TradeDetail } from '../../src/domain/trade-detail.js';
import { readTradeDetail } from '../../src/engine/operator/trade-reader.js';
import { type Day, ETH_SPOT, ONE_ETH, startDay } from '../bad-days/day.js';
import { fillRows, rowText } from '../history/rows.js';
import { BOTS, loadFormat1, PAPER_ACCOUNT, replayExchange } from '../store/format-1/load.js';
import { BTC, ETH, INVERSE, limit } from '../support/alerts.js';
import { prepareForTest, startForTest } from '../support/test-service.js';

const MINUTE = 60_000;
const BRACKET = { stopLoss: { percent: 2 }, takeProfit: { percent: 4 } };

const fillsOf = ({ fills }: TradeDetail) =>
  fills.map(({ closedBy, side, size, price, isInferred }) =>
    [closedBy ?? 'entry', side, size, 'at', price, ...(isInferred ? ['inferred'] : [])].join(' '),
  );
const stopsOf = ({ stops }: TradeDetail) =>
  stops.map(({ purpose, price, isMovedByHand, hasFired, until }) =>
    [purpose, price, isMovedByHand && 'by hand', hasFired && 'fired', !until && 'rests'].filter(Boolean).join(' '),
  );
const alertsOf = ({ alerts }: TradeDetail) => alerts.map(({ action }) => action);
/** In whole minutes since the trade opened. */
const minuteOf = ({ openedAt }: TradeDetail, at: string | null) =>
  at && Math.round((Date.parse(at) - Date.parse(openedAt)) / MINUTE);

async function detail(day: Day, id: string | undefined): Promise<TradeDetail> {
  const found = await readTradeDetail(day.store, new Map(), String(id));
  if (!found) throw new Error(`there is no trade ${id}`);
  return found;
}

/** Every closed trade, oldest first, which must read the same before and after its facts are final. */
async function closed(day: Day): Promise<TradeDetail[]> {
  const read = async () => Promise.all((await day.closedTrades()).map(({ id }) => detail(day, id)));
  await day.wait(20_000);
  const recent = await read();
  await day.wait(6 * MINUTE);
  expect((await read()).map(fillsOf)).toEqual(recent.map(fillsOf));
  expect(await read()).toEqual(recent);
  return recent;
}

describe('a trade', () => {
  it('of over 100 alerts is cut short, and keeps every fill and the stop that ended it', async () => {
    const day = await startDay({ bot: { stopLoss: { percent: 2 } }, okx: { balances: { USDT: '1000000' } } });
    for (let count = 0; count < 104; count++) {
      day.exchange.setPrice(BTC, String(50_000 + count));
      await day.trade('ENTER_LONG', {}, 4000);
    }
    day.exchange.setPrice(BTC, '48000');
    await day.wait(10 * MINUTE);
    const trade = await detail(day, (await day.closedTrades())[0]?.id);
    expect([trade.isCutShort, trade.fills.length, trade.alerts.length]).toEqual([true, 105, 100]);
    expect(fillsOf(trade).at(-1)).toBe('stop_loss sell 104 at 48000');
    expect(stopsOf(trade).at(-1)).toBe('stop_loss 49050.5 fired');
  });

  it("that an order by hand overshoots has only the bot's part of it, as the export does", async () => {
    const day = await startDay();
    await day.trade('ENTER_LONG', { amount: '4' });
    day.exchange.tradeByHand(BTC, 'sell', '6');
    for (const waitMs of [20_000, 10 * MINUTE]) {
      await day.wait(waitMs);
      expect((await fillRows(day.store)).map(rowText).at(-1)).toBe('fill sell 0.04 at 50000, fee 1 USDT: -1 USDT');
    }
    expect((await closed(day)).map(fillsOf)).toEqual([['entry buy 4 at 50000', 'manual sell 4 at 50000']]);
  });

  it('has its add, its partial exit and its stop-out, with each price that its stops had', async () => {
    const day = await startDay({ bot: BRACKET, okx: { rules: { fillsPerOrder: 3 } } });
    const entry = await day.send('ENTER_LONG', { amount: '3' });
    await day.wait(MINUTE);
    day.exchange.setPrice(BTC, '51000');
    await day.trade('ENTER_LONG', { amount: '3' }, MINUTE);
    const exit = await day.send('EXIT_LONG', { amount: '50' });
    await day.wait(MINUTE);
    day.exchange.moveStopByHand(String(day.exchange.openAlgos(BTC)[0]?.algoId), { newSlTriggerPx: '50600' });
    await day.wait(MINUTE);

    const open = await detail(day, (await day.positions())[0]?.id);
    expect(open).toMatchObject({ closedAt: null, closedBy: null, size: '6', coins: '0.06', exitPrice: '51000' });
    expect(open.held).toEqual({ size: '3', coins: '0.03', notional: '1515' });
    expect(stopsOf(open).filter((stop) => stop.endsWith('rests'))).toEqual([
      'take_profit 52520 rests',
      'stop_loss 50600 by hand rests',
    ]);

    day.exchange.setPrice(BTC, '50600');
    const [trade] = (await closed(day)) as [TradeDetail];
    expect(trade).toMatchObject({
      id: open.id,
      held: null,
      closedBy: 'stop_loss',
      notional: '3030',
      isCutShort: false,
    });
    expect(fillsOf(trade)).toEqual([
      'entry buy 3 at 50000',
      'entry buy 3 at 51000',
      'exit sell 3 at 51000',
      'stop_loss sell 3 at 50600',
    ]);
    expect(trade.fills.map(({ at }) => minuteOf(trade, at))).toEqual([0, 1, 2, 4]);
    expect(trade.fills.map(({ alertId }) => alertId)).toEqual([entry, expect.any(String), exit, null]);
    expect(alertsOf(trade)).toEqual(['ENTER_LONG', 'ENTER_LONG', 'EXIT_LONG']);
    expect(stopsOf(trade)).toEqual([
      'stop_loss 49000',
      'take_profit 52000',
      'stop_loss 49490',
      'take_profit 52520',
      'stop_loss 50600 by hand fired',
    ]);
    const spans = trade.stops.map(({ since, until }) => `${minuteOf(trade, since)}-${minuteOf(trade, until)}`);
    expect(spans).toEqual(['0-1', '0-1', '1-3', '1-4', '3-4']);
  });

  it.each(['net_mode', 'long_short_mode'])('keeps to its own side of quick reversals, in %s', async (posMode) => {
    const day = await startDay({ bot: { stopLoss: { percent: 2 } }, okx: { rules: { posMode } } });
    for (const [action, price, amount] of [
      ['ENTER_LONG', '50000', '1'],
      ['ENTER_SHORT', '50100', '2'],
      ['ENTER_LONG', '50200', '3'],
    ] as const) {
      day.exchange.setPrice(BTC, price);
      await day.trade(action, { amount }, 400);
    }
    await day.flatten();
    const trades = await closed(day);
    expect(trades.map(fillsOf)).toEqual([
      ['entry buy 1 at 50000', 'exit sell 1 at 50100'],
      ['entry sell 2 at 50100', 'exit buy 2 at 50200'],
      ['entry buy 3 at 50200', 'flatten sell 3 at 50200'],
    ]);
    expect(trades.map(stopsOf)).toEqual([['stop_loss 49000'], ['stop_loss 51102'], ['stop_loss 49196']]);
    expect(trades.map(alertsOf)).toEqual([
      ['ENTER_LONG', 'ENTER_SHORT'],
      ['ENTER_SHORT', 'ENTER_LONG'],
      ['ENTER_LONG'],
    ]);
  });

  it('ends a stop when it fired, and not when the bridge came back', async () => {
    const day = await startDay({ bot: { ...BRACKET, trailingStop: { percent: 3, activationPercent: 1 } } });
    await day.trade('ENTER_LONG', {}, 2 * MINUTE);
    await day.whileDown(() => day.exchange.setPrice(BTC, '48900'), 3 * MINUTE);
    const [trade] = (await closed(day)) as [TradeDetail];
    expect(fillsOf(trade)).toEqual(['entry buy 1 at 50000', 'stop_loss sell 1 at 48900']);
    expect(stopsOf(trade)).toEqual(['stop_loss 49000 fired', 'take_profit 52000', 'trailing_stop 50500']);
    expect(trade.stops.map(({ until }) => minuteOf(trade, until))).toEqual([2, 2, 2]);
    expect(trade.stops[2]?.trailingPercent).toBe('3');
  });

  it('begins the stop of a limit entry when that fills, long after its alert', async () => {
    const day = await startDay({ bot: { stopLoss: { percent: 2 } } });
    await day.trade('ENTER_LONG', limit('1'), 5 * MINUTE);
    day.exchange.setPrice(BTC, '49400');
    await day.wait(MINUTE);
    await day.trade('EXIT_LONG');
    const [trade] = (await closed(day)) as [TradeDetail];
    expect(fillsOf(trade)).toEqual(['entry buy 1 at 49500', 'exit sell 1 at 49400']);
    expect(trade.stops).toMatchObject([{ price: '48510', since: trade.openedAt, until: trade.closedAt }]);
    expect(alertsOf(trade)).toEqual(['ENTER_LONG', 'EXIT_LONG']);
  });

  it('infers what it took over, and has only its share of an order by hand that went through flat', async () => {
    const day = await startDay();
    day.exchange.tradeByHand(BTC, 'buy', '2');
    await day.wait(MINUTE);
    await day.trade('ENTER_LONG', {}, MINUTE);
    day.exchange.tradeByHand(BTC, 'sell', '5');
    expect((await closed(day)).map(fillsOf)).toEqual([
      ['entry buy 2 at 50000 inferred', 'entry buy 1 at 50000', 'manual sell 3 at 50000'],
    ]);
  });

  it('counts coins after the fee on spot, and from the price on an inverse contract', async () => {
    const day = await startDay({
      bot: { instruments: [ETH_SPOT, INVERSE] },
      okx: { balances: { USDT: '9000', BTC: '1' } },
    });
    await day.trade('ENTER_LONG', ONE_ETH);
    await day.trade('ENTER_SHORT', { instrument: INVERSE, amount: '10' });
    day.exchange.setPrice(INVERSE, '40000');
    await day.trade('EXIT_LONG', { instrument: ETH_SPOT });
    await day.trade('EXIT_SHORT', { instrument: INVERSE });
    const sizes = (await closed(day)).map(({ fills }) =>
      fills.map(({ coins, notional }) => `${coins} for ${notional}`),
    );
    expect(sizes).toEqual([
      ['0.999 for 2497.5', '0.999 for 2497.5'],
      ['0.02 for 1000', '0.025 for 1000'],
    ]);
  });

  it('is told in the new units alone once OKX has restated its contract', async () => {
    const day = await startDay();
    await day.trade('ENTER_LONG', {}, MINUTE);
    day.exchange.rescale(BTC, '10');
    await day.wait(2 * MINUTE);
    await day.trade('EXIT_LONG');
    expect((await closed(day)).map(fillsOf)).toEqual([['entry buy 10 at 5000 inferred', 'exit sell 10 at 5000']]);
  });
});

it('gives a paper trade with the moves of its stop, and 404 for any other id', async () => {
  const service = await startForTest({ account: PAPER_ACCOUNT, bot: { stopLoss: { percent: 2 } } });
  await service.trade(service.universal('ENTER_LONG', { price: '50000' }));
  await service.expectStops('stop_loss sell 1 at 49000');
  await service.trade(service.universal('ENTER_LONG', { price: '52000' }));
  await service.expectStops('stop_loss sell 2 at 49980');
  await service.trade(service.universal('ENTER_SHORT', { price: '49000' }));
  const [{ id }] = await service.closedTrades();
  const { body } = await service.admin<TradeDetail>(`/api/v1/trades/${id}`);
  expect(fillsOf(body)).toEqual(['entry buy 1 at 50000', 'entry buy 1 at 52000', 'stop_loss sell 2 at 49980']);
  expect(stopsOf(body)).toEqual(['stop_loss 49000', 'stop_loss 49980 fired']);
  for (const other of ['nothing', '%00', 'z'.repeat(21), "'%20OR%201=1"]) {
    expect((await service.admin(`/api/v1/trades/${other}`)).status).toBe(404);
  }
});

it('tells the trades and positions of format 1 from their orders', async () => {
  const service = await prepareForTest();
  const { standIn } = service;
  const main = { mode: 'live', ...standIn.credentials, restUrl: standIn.restUrl, wsUrl: standIn.wsUrl };
  service.writeSettings({ bots: BOTS, extra: { accounts: { main, paper: PAPER_ACCOUNT } } });
  await loadFormat1(service.folder.file('bridge.db'));
  replayExchange(standIn);
  await service.start();
  await service.expectHeld('long 3', 'long 1', 'short 2');
  const read = async ({ id }: { id: string }) => (await service.admin<TradeDetail>(`/api/v1/trades/${id}`)).body;

  const earlier = await Promise.all((await service.closedTrades()).map(read));
  expect(earlier).toMatchObject([{ coins: '0.03', funding: null }, { coins: '0.01' }]);
  expect(earlier.map(fillsOf)).toEqual([
    ['entry buy 3 at 40000', 'exit sell 3 at 41000'],
    ['entry buy 1 at 50000', 'exit sell 1 at 50400'],
  ]);
  expect(earlier.map(stopsOf)).toEqual([
    ['stop_loss 38000'],
    ['stop_loss 49000', 'take_profit 52000', 'trailing_stop 50500'],
  ]);
  expect(earlier.map(alertsOf)).toEqual([
    ['ENTER_LONG', 'EXIT_LONG'],
    ['buy', 'sell'],
  ]);

  standIn.account.setPrice(ETH, '2475');
  await service.expectHeld('long 3', 'long 4', 'short 2');
  const open = await Promise.all((await service.positions()).map(read));
  expect(open.map(fillsOf).sort()).toEqual([
    ['entry buy 2 at 50400', 'entry buy 1 at 51000'],
    ['entry buy 4 at 2475'],
    ['entry sell 2 at 42000'],
  ]);
});
