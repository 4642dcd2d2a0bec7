import { copyFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { BTC, ETH, limit } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';
import { startDay } from './day.js';

const bot = { instruments: [BTC, ETH], stopLoss: { percent: 2 } };

test('after an older backup is restored, what it does not know is reported and left alone', async () => {
  const service = await startForTest({ bot });
  const [database, backup] = [service.folder.file('bridge.db'), service.folder.file('backup.db')];
  const standing = async () => (await service.problems()).map(({ code, instrument }) => `${code} ${instrument}`).sort();
  await service.whileDown(() => copyFileSync(database, backup));
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  await service.rest(service.universal('ENTER_LONG', { instrument: ETH, ...limit('1') }));
  await service.expectStops('stop_loss sell 2 at 49000');
  await service.whileDown(() => copyFileSync(backup, database));

  await service.eventually(standing, [`history_behind ${BTC}`, `history_behind ${ETH}`]);
  expect((await service.control('flatten')).bots).toMatchObject([
    { otherPositions: [{ instrument: BTC, side: 'long', size: '2' }] },
  ]);
  await service.restart();
  await service.eventually(standing, [`history_behind ${BTC}`, `history_behind ${ETH}`]);
  expect(await service.stops()).toEqual(['stop_loss sell 2 at 49000']);
  expect(service.exchange.openOrders()).toHaveLength(1);
  expect(service.exchange.position(BTC)).toBe('2');
});

test('the problem ends when the unknown order is gone, and holds up no trade meanwhile', async () => {
  const day = await startDay({ bot });
  await day.trade('ENTER_LONG', { instrument: ETH });
  const known = day.exchange.orders()[0]?.clOrdId ?? '';
  const clOrdId = known.slice(0, -1) + (known.endsWith('0') ? '1' : '0');
  await day.whileDown(() => day.exchange.tradeByHand(BTC, 'buy', '1', { ordType: 'limit', px: '40000', clOrdId }));
  expect(await day.standing()).toEqual([`history_behind ${BTC}`]);
  expect([await day.trade('ENTER_LONG'), await day.trade('EXIT_LONG', {}, 60_000)]).toEqual(['filled', 'filled']);
  expect(day.exchange.openOrders()).toMatchObject([{ clOrdId }]);
  expect(await day.told()).toHaveLength(1);

  day.exchange.cancelByHand(clOrdId);
  await day.wait(20_000);
  expect(await day.standing()).toEqual([]);
});

test("neither the bridge's own orders and stops nor the user's raise it", async () => {
  const day = await startDay({ bot });
  day.exchange.tradeByHand(BTC, 'buy', '1', { ordType: 'limit', px: '40000', clOrdId: 'myOwnOrder1' });
  await day.trade('ENTER_LONG', { amount: '2' });
  await day.trade('ENTER_LONG', { instrument: ETH, ...limit('1') });
  // The entry fills with no bridge to see it, so its attached stop is first met in OKX's list.
  await day.whileDown(() => day.exchange.setPrice(ETH, '2470'), 60_000);
  await day.wait(700_000);
  expect(day.stops()).toHaveLength(2);
  expect(await day.told()).toEqual([]);
});
