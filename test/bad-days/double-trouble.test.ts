import { expect, test } from 'vitest';
import { BTC, limit } from '../support/alerts.js';
import { ETH_SPOT, ONE_ETH, startDay } from './day.js';

const bot = { stopLoss: { percent: 2 } };
const RENAMED = { to: 'XBT-USDT-SWAP' };
const MARGIN = { investmentType: 'margin', amount: '1000' };

async function holding(options: Parameters<typeof startDay>[0] = { bot }, fields: object = { amount: '2' }) {
  const day = await startDay(options);
  expect(await day.trade('ENTER_LONG', { ...fields }, 20_000)).toBe('filled');
  return day;
}

test('an entry that waits out a suspension goes by the contract as it is afterwards', async () => {
  const day = await startDay();
  const end = day.exchange.refuse(BTC, '51022');
  const id = await day.send('ENTER_LONG', MARGIN);
  await day.wait(5000);
  day.exchange.rescale(BTC, 1, { contractValue: '0.1' });
  await day.wait(5000);
  end();
  await day.wait(6000);
  expect([await day.outcome(id), day.fills()]).toEqual(['filled', ['buy 0.2']]);
});

test('a flat bot learns of a larger contract within minutes', async () => {
  const day = await startDay();
  day.exchange.rescale(BTC, 1, { contractValue: '0.1' });
  await day.wait(155_000);
  await day.trade('ENTER_LONG', MARGIN);
  expect(day.fills()).toEqual(['buy 0.2']);
});

test('a rename after a stop has failed is still reported', async () => {
  const day = await holding();
  const end = day.exchange.refuse(BTC, '51022');
  day.exchange.setPrice(BTC, '48900');
  await day.wait(20_000);
  day.exchange.rescale(BTC, 10, RENAMED);
  end();
  await day.wait(60_000);
  expect(await day.standing()).toContain(`position_changed ${BTC}`);
  expect((await day.flatten())?.results[0]?.failure?.message).toContain(RENAMED.to);
});

test('flatten does not say flat while the old name of a renamed contract is still listed', async () => {
  const day = await holding();
  const { instruments } = day.exchange.parts.context;
  const listed = instruments.get(BTC);
  day.exchange.rescale(BTC, 10, RENAMED);
  if (listed) instruments.set(BTC, listed);
  await day.wait(3000);
  expect((await day.flatten())?.results[0]?.failure?.code).toBe('position_changed');
});

test('a small rescaling is not taken for a fall through the stop', async () => {
  const day = await holding();
  day.exchange.rescale(BTC, '1.25', { contractValue: true });
  await day.wait(30_000);
  expect([day.fills(), day.stops()]).toEqual([['buy 2'], ['sell 2 at 39200']]);
});

test('nor is a rescaling while the position cannot be read', async () => {
  const day = await holding();
  const end = day.exchange.garble('positions', { instId: BTC }, { avgPx: '' });
  await day.wait(20_000);
  day.exchange.rescale(BTC, 10);
  await day.wait(30_000);
  expect(day.fills()).toEqual(['buy 2']);
  expect(await day.standing()).toContain(`unprotected ${BTC}`);
  end();
  await day.wait(30_000);
  expect(day.stops()).toEqual(['sell 20 at 4900']);
});

test("a wrong balance just after a sale of the user's own coins writes nothing off", async () => {
  const day = await holding({ bot: { ...bot, instruments: [ETH_SPOT] } }, ONE_ETH);
  day.exchange.tradeByHand(ETH_SPOT, 'sell', '1');
  const end = day.exchange.misreportBalance('ETH', null);
  await day.wait(20_000);
  end();
  await day.wait(30_000);
  expect([await day.held(), day.stops()]).toEqual([['long 0.999'], ['sell 0.999 at 2450']]);
});

test('a failed stop that does not say which of its two prices was reached is taken for the stop-loss', async () => {
  const day = await holding({ bot: { ...bot, takeProfit: { percent: 5 } } });
  day.exchange.garble('stops', { instId: BTC }, { actualSide: '' });
  const end = day.exchange.refuse(BTC, '51030');
  day.exchange.setPrice(BTC, '48000');
  day.exchange.setPrice(BTC, '50000');
  end();
  await day.wait(5000);
  expect(await day.trades()).toEqual(['long 2 by stop_loss: -1']);
});

test('a spot sale waits for its own unreadable stop, and the user hears that there may be none', async () => {
  const day = await holding({ bot: { ...bot, instruments: [ETH_SPOT] } }, ONE_ETH);
  const end = day.exchange.garble('stops', { instId: ETH_SPOT }, { state: 'unheard of' });
  const id = await day.send('EXIT_LONG', { instrument: ETH_SPOT });
  await day.wait(30_000);
  expect(await day.standing()).toContain(`unprotected ${ETH_SPOT}`);
  end();
  await day.wait(10_000);
  expect([await day.outcome(id), day.fills()]).toEqual(['filled', ['buy 1', 'sell 0.999']]);
});

test('an order that rested on an instrument which was delisted unseen ends', async () => {
  const day = await holding();
  const id = await day.send('ENTER_LONG', limit('1'));
  await day.wait(1000);
  await day.whileDown(() => day.exchange.delist(BTC, 'fill'));
  await day.wait(20_000);
  expect((await day.execution(id)).status).toBe('canceled');
  expect((await day.close(BTC)).done).toBe(true);
});

test('a balance row that names no currency is not taken for an empty account', async () => {
  const day = await startDay({ hasStream: false });
  const end = day.exchange.garble('balance', { ccy: 'USDT' }, null);
  const id = await day.send('ENTER_LONG');
  await day.wait(5000);
  expect((await day.told()).join()).toContain('a balance cannot be read');
  end();
  await day.wait(5000);
  expect(await day.outcome(id)).toBe('filled');
});

test("on a slow disk, neither of two dated futures trades at the other's leverage", async () => {
  const [near, far] = ['BTC-USD-351228', 'BTC-USD-360328'];
  const bots = { near: { instruments: [near], leverage: 2 }, far: { instruments: [far], leverage: 20 } };
  const day = await startDay({ bots, syncMs: 80, okx: { balances: { BTC: '1' } } });
  const deliveries = [near, far].map((instrument) => ({
    body: Buffer.from(JSON.stringify(day.universal('ENTER_LONG', { instrument }))),
    isDemoPath: false,
    source: null,
  }));
  await day.ask((engine) => Promise.all(deliveries.map(engine.receive)));
  await day.wait(20_000);
  const held = day.exchange.positions().map(({ instId, lever }) => `${instId} ${lever}`);
  expect([[`${near} 2`], [`${far} 20`]]).toContainEqual(held);
});

test('a sale goes through although its coins are freed late and the balance stays wrong', async () => {
  const okx = { spotStopsLockCoins: true, freeLagMs: 3000, balances: { USDT: '10000' } };
  const day = await holding({ bot: { ...bot, instruments: [ETH_SPOT] }, okx }, ONE_ETH);
  day.exchange.misreportBalance('ETH', '0');
  expect(await day.trade('EXIT_LONG', { instrument: ETH_SPOT }, 15_000)).toBe('filled');
  expect(day.fills()).toEqual(['buy 1', 'sell 0.999']);
});

test('a sale that is split waits for coins that are freed late', async () => {
  const okx = { spotStopsLockCoins: true, freeLagMs: 3000, showsUnfreedAsFree: true, balances: { USDT: '10000' } };
  const day = await startDay({ bot: { ...bot, instruments: [ETH_SPOT] }, okx });
  day.exchange.list({ instId: ETH_SPOT, hiddenCap: '1500' });
  await day.trade('ENTER_LONG', ONE_ETH, 5000);
  expect(await day.trade('EXIT_LONG', { instrument: ETH_SPOT }, 15_000)).toBe('filled');
  expect(day.fills()).toEqual(['buy 0.5', 'buy 0.5', 'sell 0.5', 'sell 0.499']);
});

test.each([{}, { contractValue: true as const }])('reads that trail a rescaling change nothing (%o)', async (how) => {
  const day = await holding({ bot, okx: { positionLagMs: 6000 } });
  day.exchange.rescale(BTC, 10, how);
  await day.wait(60_000);
  expect(await day.positions()).toMatchObject([{ entryPrice: '5000' }]);
  expect(day.fills()).toEqual(['buy 2']);
  expect(await day.eventsOf('position_adjusted')).toHaveLength(1);
});
