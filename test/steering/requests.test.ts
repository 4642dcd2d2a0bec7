import { describe, expect, test } from 'vitest';
import { type Day, ETH_SPOT, FOREVER, ONE_ETH, STREAMS, startDay } from '../bad-days/day.js';
import { type AlertFields, BTC, ETH, limit } from '../support/alerts.js';
import { cutOff } from '../support/faults.js';
import { startForTest } from '../support/test-service.js';

const STOP = { stopLoss: { percent: 2 } };

async function rest(day: Day, action: 'ENTER_LONG' | 'EXIT_LONG', fields: AlertFields = {}) {
  const alertId = await day.send(action, { ...limit('1'), ...fields });
  await day.wait(1000);
  const orders = await day.ask((engine) => engine.restingOrders());
  return { alertId, id: orders.find((order) => order.alertId === alertId).clientOrderId };
}

const cancel = (day: Day, id: string, by?: string) => day.ask((engine) => engine.cancel(id, by));
const resetPot = (day: Day) => day.ask((engine) => engine.resetPot('trend'));
const potOf = async (day: Day) => (await day.status()).bots[0].pot;

describe.each(STREAMS)('cancel, $stream', ({ hasStream }) => {
  test('ends one entry, leaves the other, and records who asked', async () => {
    const day = await startDay({ bot: STOP, hasStream });
    const [first, second] = [await rest(day, 'ENTER_LONG'), await rest(day, 'ENTER_LONG')];
    expect(await cancel(day, first.id, 'Telegram user 7')).toEqual({
      clientOrderId: first.id,
      done: true,
      state: 'canceled',
    });
    expect((await day.execution(first.alertId)).reason).toMatchObject({ code: 'canceled_by_operator' });
    expect(day.exchange.openOrders().map(({ clOrdId }) => clOrdId)).toEqual([second.id]);
    expect(await day.eventsOf('cancel_requested')).toMatchObject([
      {
        alertId: first.alertId,
        message: expect.stringMatching(
          /^Telegram user 7 asked to cancel .* 0.01 BTC \(495 USDT, 1 contract\) at 49,500/,
        ),
        data: { by: 'Telegram user 7' },
      },
    ]);
    expect([await day.standing(), await day.told()]).toEqual([[], []]);
  });

  test('keeps what an entry has filled, with its stop', async () => {
    const day = await startDay({ bot: STOP, hasStream });
    const { id, alertId } = await rest(day, 'ENTER_LONG', { amount: '3' });
    day.exchange.fill(id, '1');
    await day.wait(2000);
    await cancel(day, id);
    await day.wait(10_000);
    expect(await day.execution(alertId)).toMatchObject({ status: 'partial', reason: { code: 'canceled_by_operator' } });
    expect([await day.held(), day.stops()]).toEqual([['long 1'], ['sell 1 at 48510']]);
  });
});

test('a canceled exit is not sent at market when its time is up, and on spot its coins get their stop back', async () => {
  const day = await startDay({ bot: { ...STOP, instruments: [ETH_SPOT], limitOrderTtlSeconds: 30 } });
  await day.trade('ENTER_LONG', ONE_ETH);
  const { id, alertId } = await rest(day, 'EXIT_LONG', { instrument: ETH_SPOT });
  expect(day.stops()).toEqual([]);
  await cancel(day, id);
  await day.wait(60_000);
  expect((await day.execution(alertId)).status).toBe('canceled');
  expect([await day.held(), day.stops()]).toEqual([['long 0.999'], ['sell 0.999 at 2450']]);
});

test('a cancel that OKX does not answer is a problem, and is carried out after a crash', async () => {
  const day = await startDay();
  const { id, alertId } = await rest(day, 'ENTER_LONG');
  const endFault = day.inject('POST trade/cancel-order', { isLost: true, answer: 'connection refused' }, FOREVER);
  expect(await cancel(day, id)).toMatchObject({ done: false, state: 'live' });
  expect(await day.standing()).toEqual([`cancel_pending ${BTC}`]);
  await day.whileDown(endFault);
  expect([(await day.execution(alertId)).status, await day.standing()]).toEqual(['canceled', []]);
});

test('a cancel that loses the race says that the order filled', async () => {
  const day = await startDay();
  const { id } = await rest(day, 'ENTER_LONG');
  day.inject('POST trade/cancel-order', { onSent: () => day.exchange.setPrice(BTC, '49400') });
  expect(await cancel(day, id)).toMatchObject({ done: true, state: 'filled' });
});

test('cancel refuses a stop, an order that is over and one that the bridge did not place', async () => {
  const day = await startDay({ bot: STOP });
  const alertId = await day.send('ENTER_LONG');
  await day.wait(1000);
  const [entry, stop] = (await day.execution(alertId)).orders;
  expect(await cancel(day, stop.clientOrderId)).toEqual({ problem: expect.stringContaining('is a stop') });
  expect(await cancel(day, entry.clientOrderId)).toEqual({ problem: expect.stringContaining('it is filled') });
  expect(await cancel(day, 'mine1')).toEqual({ problem: expect.stringContaining('placed no order') });
  expect([day.stops(), await day.eventsOf('cancel_requested')]).toEqual([['sell 1 at 49000'], []]);
});

describe('reset-pot', () => {
  async function afterLoss() {
    const day = await startDay({ bot: { instruments: [BTC, ETH], investment: 1000, leverage: 5 } });
    await day.trade('ENTER_LONG', { amount: '2' });
    day.exchange.setPrice(BTC, '45000');
    await day.trade('EXIT_LONG');
    expect(await potOf(day)).toBe('899.05');
    return day;
  }

  test.each([
    ['just after the loss', 0],
    ['once the loss is final', 3_600_000],
  ])('%s lasts through restarts, sizes the next entry, and leaves profit alone', async (_when, afterMs) => {
    const day = await afterLoss();
    await day.wait(afterMs);
    expect(await resetPot(day)).toEqual({ bot: 'trend', done: true, pot: '1000', potCurrency: 'USDT' });
    await day.restart();
    await day.wait(600_000);
    await day.restart();
    expect((await day.status()).bots).toMatchObject([{ pot: '1000', profits: [{ total: '-100.95' }] }]);
    expect(await day.trade('ENTER_LONG', { investmentType: 'margin', amount: '900' })).toBe('filled');
    expect(await potOf(day)).toBe('97.75');
    expect([await day.rowCount('flattens'), await day.isIntact()]).toEqual([0, true]);
  });

  test('leaves out the margin of open positions and resting entries', async () => {
    const day = await afterLoss();
    await day.trade('ENTER_LONG', { instrument: ETH, amount: '2' });
    await rest(day, 'ENTER_LONG', { instrument: ETH });
    expect(await resetPot(day)).toMatchObject({ pot: '850.5' });
  });

  test('is refused for a bot with no pot', async () => {
    expect(await resetPot(await startDay())).toEqual({ problem: expect.stringContaining('bots.trend.investment') });
  });
});

test('the pot leaves out the margin in use after a start at which OKX cannot be reached', async () => {
  const service = await startForTest({ bot: { investment: 1000, leverage: 5 } });
  const pot = async () => (await service.status()).bots[0].pot;
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  await service.eventually(pot, '799.5');
  await service.stop();
  cutOff(service);
  await service.start([], 'listening');
  await service.eventually(pot, '799.5');
});
