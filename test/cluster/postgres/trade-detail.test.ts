import { expect, inject, onTestFinished, test } from 'vitest';
import type { CandlesView } from '../../../src/domain/candle.js';
import type { TradeDetail } from '../../../src/domain/trade-detail.js';
import { BTC } from '../../support/alerts.js';
import { newDatabase } from '../../support/postgres.js';
import { openCluster } from '../cluster.js';

test('the instance that does not trade the account gives a trade and its candles', async () => {
  const options = { isInline: true, bot: { stopLoss: { percent: 2 } } };
  const cluster = await openCluster(await newDatabase(inject('postgresUrl')), options);
  onTestFinished(cluster.close);
  const { other } = await cluster.pair();
  const exchange = cluster.standIn.account;
  exchange.setCandle(BTC, Date.now() - 120_000, '50000');
  const alertId = await cluster.deliver([other]);
  await other.until(() => exchange.openAlgos().length === 1, 'the stop');
  const { id } = await other.until(async () => (await other.positions())[0], 'the position');
  exchange.setPrice(BTC, '49000');

  const trade = await other.until(async () => {
    const { body } = await other.admin<TradeDetail>(`/api/v1/trades/${id}`);
    return body.closedAt && body;
  }, 'the trade to close');
  expect(trade).toMatchObject({
    fills: [
      { alertId, coins: '0.01', isInferred: false },
      { closedBy: 'stop_loss', price: '49000', isInferred: false },
    ],
    stops: [{ price: '49000', hasFired: true }],
    alerts: [{ id: alertId }],
  });
  const { body } = await other.admin<CandlesView>(`/api/v1/candles?instrument=${BTC}&bot=trend`);
  expect(body.candles).toMatchObject([{ close: '50000' }]);
});
