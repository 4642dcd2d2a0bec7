import { describe, expect, test } from 'vitest';
import { BTC, ETH } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';
import { type Day, STREAMS, startDay } from './day.js';

const bot = { instruments: [BTC, ETH], stopLoss: { percent: 5 } };
const ON_ETH = { instrument: ETH };

/** Long 2 of each, with 10 USDT of open profit on ETH. */
async function holdBoth(hasStream: boolean): Promise<Day> {
  const day = await startDay({ bot, hasStream });
  await day.trade('ENTER_LONG', { amount: '2' });
  await day.trade('ENTER_LONG', { amount: '2', ...ON_ETH });
  day.exchange.setPrice(ETH, '2550');
  await day.wait(20_000);
  return day;
}

const MOMENTS = [
  ...STREAMS.map(({ stream, hasStream }) => ({ when: stream, hasStream, isDown: false })),
  { when: 'while the bridge is down', hasStream: true, isDown: true },
];

describe.each(MOMENTS)('an instrument that is delisted $when', ({ hasStream, isDown }) => {
  async function delist(trace: 'fill' | 'bill' | 'nothing'): Promise<Day> {
    const day = await holdBoth(hasStream);
    const act = () => day.exchange.delist(ETH, trace);
    await (isDown ? day.whileDown(act, 60_000) : act());
    return day;
  }

  test.each(['fill', 'bill'] as const)('with a %s has its trade booked once, and is named', async (trace) => {
    const day = await delist(trace);
    await day.wait(60_000);
    await day.restart();
    await day.wait(30_000);
    const [trade, ...others] = await day.closedTrades();
    expect(trade).toMatchObject({ instrument: ETH, size: '2', exitPrice: '2550', closedBy: 'delivery' });
    expect(others).toEqual([]);
    // The cash has also paid 0.5 to enter BTC.
    expect(Number(trade?.profit)).toBeCloseTo(Number(day.exchange.balance('USDT')) - 10_000 + 0.5, 8);
    expect(await day.told()).toContainEqual(expect.stringMatching(/ETH-USDT-SWAP.*delisted/));
    expect(await day.standing()).not.toContain(`position_changed ${ETH}`);
    expect(await day.held()).toEqual(['long 2']);
    expect(await day.flatten()).toMatchObject({ done: true, results: [{ instrument: BTC, failure: null }] });
  });

  test('with no trace is a changed position until close is run on it', async () => {
    const day = await delist('nothing');
    await day.wait(60_000);
    await day.restart();
    expect(await day.standing()).toContain(`position_changed ${ETH}`);
    expect((await day.flatten())?.results).toContainEqual(
      expect.objectContaining({ instrument: ETH, failure: expect.objectContaining({ code: 'position_changed' }) }),
    );

    expect(await day.close(ETH)).toMatchObject({ done: true });
    await day.restart();
    expect(await day.standing()).not.toContain(`position_changed ${ETH}`);
    expect(await day.held()).toEqual([]);
  });

  test.each(['fill', 'bill', 'nothing'] as const)('by %s holds up no other, and its alerts end', async (trace) => {
    const day = await delist(trace);
    const exit = await day.send('EXIT_LONG', ON_ETH);
    expect(await day.trade('ENTER_LONG', {}, 3000)).toBe('filled');
    expect(day.stops()).toEqual(['sell 3 at 47500']);
    expect(await day.trade('EXIT_LONG', {}, 3000)).toBe('filled');
    await day.wait(60_000);
    expect(await day.outcome(exit)).toMatch(/^(skipped|denied|rejected)/);
    expect(await day.trade('ENTER_LONG', ON_ETH, 5000)).toMatch(/^(denied|rejected)/);
    expect((await day.status()).accounts).toMatchObject([{ ready: true, waitingExecutions: 0 }]);
    expect(await day.standing()).not.toContain(`exit_rejected ${ETH}`);
  });
});

test('an instrument that only drops off the list keeps its position', async () => {
  const day = await holdBoth(true);
  await day.whileDown(() => day.exchange.delist(ETH));
  await day.wait(60_000);
  expect(await day.held()).toEqual(['long 2', 'long 2']);
  expect(await day.trades()).toEqual([]);
  expect(await day.problems()).toContainEqual(expect.objectContaining({ instrument: ETH }));
});

test.concurrent.for(['fill', 'bill', 'nothing'] as const)(
  'through ccxt, an instrument that is delisted by %s can leave the settings',
  async (trace, context) => {
    const service = await startForTest({ bot }, context);
    await service.trade(service.universal('ENTER_LONG', ON_ETH));
    await service.expectStops('stop_loss sell 1 at 2375');
    await service.whileDown(() => service.exchange.delist(ETH, trace), 60);
    await service.untilEvent('problem', trace === 'nothing' ? /ETH-USDT-SWAP.*no fill/ : /ETH-USDT-SWAP.*delisted/);
    if (trace === 'nothing') await service.admin('/api/v1/close', { bot: 'trend', instrument: ETH });
    await service.expectHeld();

    await service.restartWith({ bot: { ...bot, instruments: [BTC] } });
    expect(await service.outcome(service.universal('ENTER_LONG'))).toBe('filled');
    expect(await service.problems()).toEqual([]);
    expect(await service.closedTrades()).toMatchObject([{ instrument: ETH }]);
  },
);
