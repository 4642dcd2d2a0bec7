import { describe, expect, test } from 'vitest';
import { BTC, ETH } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';
import { type Day, STREAMS, startDay } from './day.js';

const NEW = 'ETHER-USDT-SWAP';
const stopLoss = { percent: 5 };
const CHANGED = `position_changed ${ETH}`;
const changesOf = async (day: Day) => (await day.problems()).filter(({ code }) => code === 'position_changed');

describe.each([
  { bot: 'a bot that lists it', instruments: [BTC, ETH] },
  { bot: 'a bot of all swaps', instruments: 'all-usdt-swaps' },
])('a contract that is renamed under $bot', ({ instruments }) => {
  async function rename({ hasStream = true, isDown = false } = {}): Promise<Day> {
    const day = await startDay({ bot: { instruments, stopLoss }, hasStream });
    await day.trade('ENTER_LONG', { amount: '2' });
    await day.trade('ENTER_LONG', { amount: '2', instrument: ETH }, 20_000);
    const act = () => day.exchange.rescale(ETH, 10, { to: NEW });
    await (isDown ? day.whileDown(act, 60_000) : act());
    return day;
  }

  test.each([...STREAMS, { stream: 'while the bridge is down', isDown: true }])(
    '$stream is told once, with the position that no bot holds',
    async (conditions) => {
      const day = await rename(conditions);
      await day.wait(60_000);
      const names = expect.stringMatching(/ETH-USDT-SWAP.*ETHER-USDT-SWAP/);
      expect(await changesOf(day)).toMatchObject([{ bot: 'trend', instrument: ETH, message: names }]);
      const told = (await day.eventsOf('problem')).filter(({ data }) => data.code === 'position_changed');
      expect(told).toMatchObject([{ message: names }]);
      expect(await day.trade('EXIT_LONG')).toBe('filled');
      expect(day.exchange.position(NEW)).toBe('20');
    },
  );

  test.each([0, 1000, 10_000, 60_000])('is not called flat by a flatten %d ms later', async (delayMs) => {
    const day = await rename();
    await day.wait(delayMs);
    const report = await day.flatten();
    expect(report?.results).toContainEqual(expect.objectContaining({ instrument: ETH, failure: expect.anything() }));
    expect([day.exchange.position(BTC), day.exchange.position(NEW)]).toEqual(['0', '20']);
  });

  test('stays a problem through restarts, flattens and an hour, until close is run on the old name', async () => {
    const day = await rename();
    await day.wait(60_000);
    await day.flatten();
    await day.wait(3_600_000);
    await day.restart();
    expect(await day.standing()).toContain(CHANGED);
    expect((await day.flatten())?.results).toMatchObject([{ instrument: ETH, failure: { code: 'position_changed' } }]);

    expect(await day.close(ETH)).toMatchObject({ done: true });
    expect(await changesOf(day)).toEqual([]);
    await day.restart();
    expect(await changesOf(day)).toEqual([]);
    expect((await day.flatten())?.results.filter(({ failure }) => failure)).toEqual([]);
    expect(day.exchange.position(NEW)).toBe('20');
  });
});

describe.each(STREAMS)('$stream', ({ hasStream }) => {
  async function closeByHand(listLagMs: number): Promise<Day> {
    const day = await startDay({ bot: { stopLoss }, hasStream });
    await day.trade('ENTER_LONG', { amount: '2' }, 60_000);
    day.exchange.rules.listLagMs = listLagMs;
    day.exchange.setPrice(BTC, '51000');
    day.exchange.tradeByHand(BTC, 'sell', '2');
    return day;
  }

  test.each([0, 6000, 15_000])('a close by hand that is listed %d ms late is never called a change', async (lagMs) => {
    const day = await closeByHand(lagMs);
    await day.wait(120_000);
    expect(await day.told()).toEqual([]);
    expect(await day.trades()).toEqual(['long 2 by manual: 18.99']);
  });

  test.each([45_000, 600_000])('one that is listed %d ms late ends the problem, after a restart too', async (lagMs) => {
    const day = await closeByHand(lagMs);
    await day.wait(40_000);
    await day.restart();
    await day.wait(lagMs);
    expect(await day.standing()).toEqual([]);
    expect(await day.trades()).toEqual(['long 2 by manual: 18.99']);
    expect((await day.flatten())?.results.filter(({ failure }) => failure)).toEqual([]);
  });
});

test('a position that OKX leaves out for a minute and shows again is no change for good', async () => {
  const day = await startDay({ bot: { stopLoss }, hasStream: false });
  await day.trade('ENTER_LONG', { amount: '2' }, 20_000);
  const end = day.exchange.garble('positions', { instId: BTC }, { pos: '0' });
  await day.wait(60_000);
  end();
  await day.wait(30_000);
  expect(await day.held()).toEqual(['long 2']);
  expect(day.stops()).toEqual(['sell 2 at 47500']);
  expect(await day.standing()).toEqual([]);
});

test('through ccxt, a rename is reported, flatten fails, and close ends it', async () => {
  const service = await startForTest({ bot: { instruments: 'all-usdt-swaps', stopLoss } });
  const codes = async () => (await service.problems()).map(({ code }) => code);
  await service.trade(service.universal('ENTER_LONG', { instrument: ETH }));
  await service.expectStops('stop_loss sell 1 at 2375');
  await service.whileDown(() => service.exchange.rescale(ETH, '12.5', { to: NEW }), 60);
  await service.untilEvent('problem', /ETH-USDT-SWAP.*ETHER-USDT-SWAP/);
  expect((await service.control('flatten')).bots).toMatchObject([
    { results: [{ failure: { code: 'position_changed' } }], otherPositions: [{ instrument: NEW, size: '12.5' }] },
  ]);

  expect(await service.admin('/api/v1/close', { bot: 'trend', instrument: ETH })).toMatchObject({ status: 200 });
  await service.eventually(codes, []);
});
