import { describe, expect, test } from 'vitest';
import { BTC, ETH } from '../support/alerts.js';
import { startForTest } from '../support/test-service.js';
import { type Day, startDay } from './day.js';

const REJECTED = [`exit_rejected ${BTC}`];

async function rejectOnce(act: (day: Day) => Promise<unknown>, code = '51024') {
  const day = await startDay({ bot: { instruments: [BTC, ETH], stopLoss: { percent: 2 } } });
  await day.trade('ENTER_LONG', { amount: '2' });
  const endSpell = day.exchange.refuse(BTC, code);
  await act(day);
  endSpell();
  return day;
}

const exit = (day: Day) => day.trade('EXIT_LONG');

describe.each([
  { what: 'an exit', act: exit },
  { what: 'a partial exit', act: (day: Day) => day.trade('EXIT_LONG', { amount: '50' }) },
  { what: "a reversal's close", act: (day: Day) => day.trade('ENTER_SHORT') },
  { what: 'a flatten', act: (day: Day) => day.flatten() },
  { what: 'a close', act: (day: Day) => day.close(BTC) },
])('$what that OKX rejected', ({ act }) => {
  test('is a problem until the position closes, through a restart, and the stop stays', async () => {
    const day = await rejectOnce(act);
    expect(await day.problems()).toMatchObject([{ bot: 'trend', message: expect.stringContaining('51024') }]);
    await day.wait(60_000);
    await day.restart();
    expect(await day.standing()).toEqual(REJECTED);
    expect(day.stops()).toEqual(['sell 2 at 49000']);

    expect(await day.trade('EXIT_LONG')).toBe('filled');
    expect(await day.standing()).toEqual([]);
  });
});

test('a code that nobody has listed rejects an exit too', async () => {
  const day = await rejectOnce(async (each) => expect(await exit(each)).toMatch(/^rejected/), '59999');
  expect(await day.standing()).toEqual(REJECTED);
});

test('neither a partial exit nor a trade elsewhere ends the problem, and neither is held up', async () => {
  const day = await rejectOnce(exit);
  expect(await day.trade('EXIT_LONG', { amount: '50' })).toBe('filled');
  expect(await day.trade('ENTER_LONG', { instrument: ETH })).toBe('filled');
  expect(await day.trade('EXIT_LONG', { instrument: ETH })).toBe('filled');
  expect(await day.standing()).toEqual(REJECTED);
});

test.each([
  { closer: 'its stop', close: (day: Day) => day.exchange.setPrice(BTC, '48900') },
  { closer: 'the user', close: (day: Day) => day.exchange.tradeByHand(BTC, 'sell', '2') },
])('the problem ends when $closer closes the position, and the next position does not have it', async ({ close }) => {
  const day = await rejectOnce(exit);
  await day.whileDown(() => close(day), 30_000);
  expect(await day.standing()).toEqual([]);
  await day.trade('ENTER_LONG');
  await day.restart();
  expect(await day.standing()).toEqual([]);
});

test('an entry that is rejected for its own size is no standing problem', async () => {
  const day = await rejectOnce(async (each) => expect(await each.trade('ENTER_LONG')).toMatch(/^rejected/), '51004');
  expect(await day.standing()).toEqual([]);
});

test('through ccxt, the status shows a rejected exit until the position is closed', async () => {
  const service = await startForTest();
  const codes = async () => (await service.problems()).map(({ code }) => code);
  await service.trade(service.universal('ENTER_LONG'));
  service.standIn.inject({ route: 'place', reply: { sCode: '54094' } });
  expect(await service.outcome(service.universal('EXIT_LONG'))).toMatch(/^rejected/);
  await service.restart();
  await service.eventually(codes, ['exit_rejected']);
  expect((await service.problems())[0]?.message).toContain('54094');

  service.exchange.tradeByHand(BTC, 'sell', '1');
  await service.eventually(codes, []);
});
