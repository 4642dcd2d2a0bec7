import { describe, expect, test } from 'vitest';
import { decimal } from '../../src/domain/decimal.js';
import { startReceiver } from '../notify/receiver.js';
import { BTC, ETH } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';
import { type Day, ETH_SPOT, ONE_ETH, STREAMS, startDay } from './day.js';

const stopLoss = { percent: 2 };
const LONG = {
  instrument: BTC,
  action: 'ENTER_LONG',
  entry: { amount: '2' },
  home: '50000',
  through: '48900',
} as const;
const STOPS = [
  { ...LONG, kind: 'a stop-loss', bot: { stopLoss }, part: '0.5' },
  { ...LONG, kind: 'a stop-loss with a target', bot: { stopLoss, takeProfit: { percent: 4 } }, part: '0.5' },
  { ...LONG, kind: 'a trailing stop', bot: { trailingStop: { percent: 2 } }, part: '0.5' },
  { ...LONG, kind: "a short's stop-loss", bot: { stopLoss }, part: '0.5', action: 'ENTER_SHORT', through: '51100' },
  {
    ...{ kind: 'a spot stop-loss', bot: { stopLoss, instruments: [ETH_SPOT] }, part: '0.4' },
    ...{ instrument: ETH_SPOT, action: 'ENTER_LONG', entry: ONE_ETH, home: '2500', through: '2400' },
  },
] as const;
type Stop = (typeof STOPS)[number];
type Exchange = Day['exchange'];

/** Fires the stops with no tick that the bridge could see. */
function touchUnseen({ parts }: Exchange, instrument: string, price: string): void {
  const listed = parts.context.instruments.get(instrument);
  if (!listed) throw new Error(`${instrument} is not listed`);
  const { last, bid, ask } = listed;
  const touched = decimal(price);
  parts.algos.onPrice(Object.assign(listed, { last: touched, bid: touched, ask: touched }));
  Object.assign(listed, { last, bid, ask });
}

const FAILURES = {
  refused(exchange: Exchange, { instrument, through }: Stop): void {
    const endSpell = exchange.refuse(instrument, '50020');
    touchUnseen(exchange, instrument, through);
    endSpell();
  },
  'filled in part'(exchange: Exchange, { instrument, through, part }: Stop): void {
    exchange.fillNextInPart({ size: part, isStop: true });
    touchUnseen(exchange, instrument, through);
  },
};
const failures = Object.entries(FAILURES).map(([failure, fail]) => ({ failure, fail }));

async function expectClosedOnce(day: Day, { kind }: Stop): Promise<void> {
  expect([day.exchange.position(BTC), day.exchange.balance('ETH')]).toEqual(['0', '5']);
  await day.wait(40_000);
  expect([day.exchange.position(BTC), day.exchange.balance('ETH')]).toEqual(['0', '5']);
  expect(day.stops()).toEqual([]);
  expect(await day.closedTrades()).toMatchObject([{ closedBy: /trailing/.test(kind) ? 'trailing_stop' : 'stop_loss' }]);
  expect(await day.told()).toEqual([expect.stringMatching(/stop/)]);
  expect(await day.standing()).toEqual([]);
}

describe.each(STOPS)('$kind that fired', (stop) => {
  describe.each(failures)('and was $failure', ({ fail }) => {
    describe.each(STREAMS)('$stream', ({ hasStream }) => {
      // The moments lie differently among the bridge's polls.
      test.each([0, 1100, 13_400])('is finished within 5 s though no tick showed it, %d ms in', async (delayMs) => {
        const day = await startDay({ bot: stop.bot, hasStream });
        await day.trade(stop.action, stop.entry, 1000 + delayMs);
        fail(day.exchange, stop);
        await day.wait(5000);
        await expectClosedOnce(day, stop);
      });
    });

    test('while the bridge was down is finished at the next start', async () => {
      const day = await startDay({ bot: stop.bot });
      await day.trade(stop.action, stop.entry);
      await day.whileDown(() => fail(day.exchange, stop), 60_000);
      await expectClosedOnce(day, stop);
    });
  });

  test('in a long spell is never armed again, and closes after a restart though the price came back', async () => {
    const day = await startDay({ bot: stop.bot });
    await day.trade(stop.action, stop.entry);
    const armed = day.exchange.algos().length;
    const endSpell = day.exchange.refuse(stop.instrument, '54012', { stops: false });
    day.exchange.setPrice(stop.instrument, stop.through);
    day.exchange.setPrice(stop.instrument, stop.home);
    await day.wait(30_000);
    await day.restart();
    await day.wait(30_000);
    expect(await day.problems()).toContainEqual(expect.objectContaining({ instrument: stop.instrument }));

    endSpell();
    await day.wait(5200);
    expect(await day.held()).toEqual([]);
    expect([day.exchange.position(BTC), day.exchange.balance('ETH')]).toEqual(['0', '5']);
    expect(day.exchange.algos()).toHaveLength(armed);
    expect(await day.standing()).toEqual([]);
  });
});

test('a position that is opened after a failed stop is not closed for it', async () => {
  const day = await startDay({ bot: { stopLoss } });
  await day.trade('ENTER_LONG', { amount: '2' });
  FAILURES.refused(day.exchange, STOPS[0]);
  await day.wait(5000);
  await day.trade('ENTER_LONG');
  await day.restart();
  await day.wait(30_000);
  expect(day.fills()).toEqual(['buy 2', 'sell 2', 'buy 1']);
  expect(day.stops()).toEqual(['sell 1 at 49000']);
});

test('the close after a failed stop is sent within 5 s while an add keeps failing', async () => {
  const day = await startDay({ bot: { stopLoss } });
  await day.trade('ENTER_LONG', { amount: '2' });
  day.exchange.refuse(BTC, '51124');
  const add = await day.send('ENTER_LONG', { maxLag: 3600 });
  await day.wait(20_000);
  touchUnseen(day.exchange, BTC, '48900');
  await day.wait(5000);
  const orders = await day.eventsOf('order_planned');
  expect(orders.map(({ message }) => message)).toContainEqual(expect.stringMatching(/sell/i));
  expect(await day.outcome(add)).not.toBe('filled');
});

test('a stop that the user cancels has not fired, so the position stays and is protected again', async () => {
  const day = await startDay({ bot: { stopLoss } });
  await day.trade('ENTER_LONG', { amount: '2' });
  day.exchange.cancelByHand(day.exchange.openAlgos()[0]?.algoId ?? '');
  await day.wait(20_000);
  expect(day.fills()).toEqual(['buy 2']);
  expect(day.stops()).toEqual(['sell 2 at 49000']);
});

test('through ccxt, a refused stop and a part-filled one are finished, and the chat hears of each', async () => {
  const chat = await startReceiver();
  const extra = { notifications: [{ type: 'slack', url: chat.url, events: ['problems'] }] };
  const service = await startForTest({ bot: { stopLoss, instruments: [BTC, ETH] }, extra });
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  await service.trade(service.universal('ENTER_LONG', { amount: '3', instrument: ETH }));
  await service.expectStops('stop_loss sell 2 at 49000', 'stop_loss sell 3 at 2450');
  FAILURES.refused(service.exchange, STOPS[0]);
  service.exchange.fillNextInPart({ size: '1', isStop: true });
  touchUnseen(service.exchange, ETH, '2400');

  await service.expectHeld();
  expect([service.fills(), service.fills(ETH)]).toEqual([
    ['buy 2', 'sell 2'],
    ['buy 3', 'sell 1', 'sell 2'],
  ]);
  await service.until(() => chat.all().includes(BTC) && chat.all().includes(ETH), 'the chat to hear of both');
});
