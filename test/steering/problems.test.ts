import { expect, test } from 'vitest';
import { startDay } from '../bad-days/day.js';
import { BTC, ETH, limit } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';

test('a pending flatten is a problem with what holds it up, and a resume says that it goes on', async () => {
  const day = await startDay();
  await day.trade('ENTER_LONG');
  const endSpell = day.exchange.refuse(BTC, '51022');
  const { id } = await day.flatten();
  await day.flatten();
  await day.restart();
  const { accounts, bots } = await day.status();
  expect(accounts[0].ready).toBe(true);
  expect(accounts[0].problems.filter(({ code }) => code === 'flatten_pending')).toMatchObject([
    { bot: 'trend', instrument: null, message: expect.stringMatching(/BTC-USDT-SWAP.*suspended/) },
  ]);
  expect(bots[0].closing[0]).toMatchObject({ id, instrument: null, results: [{ instrument: BTC }] });
  expect(await day.ask((engine) => engine.setPaused(['trend'], false))).toMatchObject([
    { paused: false, blocked: null, note: expect.stringContaining('does not call it off') },
  ]);

  endSpell();
  await day.wait(10_000);
  expect([await day.held(), await day.standing(), (await day.status()).bots[0].closing]).toEqual([[], [], []]);
  expect(await day.ask((engine) => engine.flattenReport(id))).toMatchObject({
    done: true,
    results: [{ closed: { side: 'long', coins: '0.01' }, failure: null }],
  });
});

test('a flatten that OKX rejected is a problem by the time that it is answered', async () => {
  const day = await startDay();
  await day.trade('ENTER_LONG');
  day.exchange.refuse(BTC, '51024');
  await day.flatten();
  expect(await day.problems()).toMatchObject([{ code: 'exit_rejected', message: expect.stringMatching(/^a flatten/) }]);
});

test('a rejected exit keeps its time through a restart', async () => {
  const day = await startDay();
  await day.trade('ENTER_LONG');
  day.exchange.refuse(BTC, '51024');
  await day.trade('EXIT_LONG');
  const before = await day.problems();
  await day.restart();
  expect(before).toMatchObject([{ code: 'exit_rejected' }]);
  expect(await day.problems()).toEqual(before);
});

test('a pause lists the entries that can still fill, and no exit', async () => {
  const day = await startDay({ bot: { instruments: [BTC, ETH] } });
  await day.trade('ENTER_LONG');
  await day.trade('EXIT_LONG', limit('1'));
  await day.trade('ENTER_SHORT', { instrument: ETH, ...limit('1') });
  expect(await day.ask((engine) => engine.setPaused(['trend'], true))).toMatchObject([
    { restingEntries: [{ instrument: ETH, side: 'sell', coins: '0.1', notional: '252.5' }] },
  ]);
});

test.each([
  ['50123', 'not_permitted'],
  ['50124', 'not_permitted'],
  ['50120', 'key_refused'],
  ['54092', 'account_restricted'],
])('an entry refused with %s is a problem through a restart, until one is taken', async (okxCode, code) => {
  const day = await startDay({ bot: { instruments: [BTC, ETH] } });
  const endSpell = day.exchange.refuse(BTC, okxCode);
  expect(await day.trade('ENTER_LONG')).toMatch(/^rejected/);
  expect(await day.trade('ENTER_LONG', { instrument: ETH })).toBe('filled');
  await day.restart();
  expect((await day.status()).accounts).toMatchObject([
    { ready: true, problems: [{ code, instrument: BTC, message: expect.stringContaining(okxCode) }] },
  ]);
  endSpell();
  expect(await day.trade('ENTER_LONG')).toBe('filled');
  await day.restart();
  expect(await day.standing()).toEqual([]);
});

test('with nothing open, close ends that problem', async () => {
  const day = await startDay({ bot: { instruments: 'all-usdt-swaps' } });
  day.exchange.refuse(BTC, '50124');
  await day.trade('ENTER_LONG');
  await day.wait(3_600_000);
  await day.restart();
  expect(await day.standing()).toEqual([`not_permitted ${BTC}`]);
  await day.close(BTC);
  expect(await day.standing()).toEqual([]);
});

test('through ccxt, a key that loses its Trade permission is one problem, which ends when it has it again', async () => {
  const service = await startForTest();
  const standing = async () =>
    (await service.status()).accounts.map(({ ready, problems }) => [
      ready,
      ...problems.map(({ code, bot }) => `${code} ${bot}`),
    ]);
  service.exchange.rules.perm = 'read_only';
  await service.trade(service.universal('ENTER_LONG'));
  await service.eventually(standing, [[false, 'key_refused null']]);
  service.exchange.rules.perm = 'read_only,trade';
  await service.eventually(standing, [[true]]);
});

test('an instrument that the account is not offered is a problem before any order', async () => {
  const day = await startDay({ bot: { instruments: [BTC, ETH] }, okx: { barred: [ETH] } });
  expect((await day.status()).accounts).toMatchObject([
    { ready: true, problems: [{ code: 'not_permitted', bot: 'trend', instrument: ETH }] },
  ]);
});

test("the day's loss blocks a bot, over all its instruments, until 00:00 UTC", async () => {
  const day = await startDay({ bot: { instruments: [BTC, ETH], risk: { maxDailyLoss: 30 } } });
  const blocked = async () => (await day.status()).bots[0].blocked;
  for (const [instrument, price] of [
    [BTC, '48000'],
    [ETH, '2300'],
  ]) {
    expect(await blocked()).toBeNull();
    await day.trade('ENTER_LONG', { instrument });
    day.exchange.setPrice(instrument, price);
    await day.trade('EXIT_LONG', { instrument });
  }
  const alertId = await day.send('ENTER_LONG');
  await day.wait(1000);
  const until = '2027-01-13T00:00:00.000Z';
  expect(await blocked()).toEqual({ ...(await day.execution(alertId)).reason, code: 'risk_limit', until });
  await day.whileDown(() => {}, Date.parse(until) - day.now());
  expect(await blocked()).toBeNull();
});

test('through ccxt, a key that is refused the change of leverage, and so sends no order, has the problem too', async () => {
  const service = await startForTest({ bot: { leverage: 7 } });
  service.exchange.rules.barred = [BTC];
  expect(await service.outcome(service.universal('ENTER_LONG'))).toMatch(/^rejected/);
  expect(service.standIn.requestsTo('POST trade/order')).toEqual([]);
  expect(await service.problems()).toMatchObject([
    { code: 'not_permitted', message: expect.stringContaining('50124') },
  ]);
});
