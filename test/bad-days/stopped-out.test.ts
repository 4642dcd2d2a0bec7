/** What an exit says when something else has closed its position first. */
import { describe, expect, test } from 'vitest';
import { BTC } from '../support/alerts.js';
import { type Day, ETH_SPOT, ONE_ETH, STREAMS, startDay } from './day.js';

const NAMES_STOP = /its stop-loss had closed the long on \d{4}-\d\d-\d\d at \d\d:\d\d UTC$/;

async function handled(day: Day, alert: Parameters<Day['accept']>[0]) {
  const id = await day.accept(alert);
  await day.wait(12_000);
  return day.execution(id);
}

describe.each(STREAMS)('$stream', ({ hasStream }) => {
  test.each([0, 60_000])(
    "a strategy's exit %i ms after a stop-out names that stop, and is no problem",
    async (gapMs) => {
      const day = await startDay({ hasStream, bot: { stopLoss: { percent: 2 } } });
      await handled(day, day.strategy('flat', 'long'));
      day.exchange.setPrice(BTC, '48900');
      await day.wait(gapMs);
      const { reason, warnings } = await handled(day, day.strategy('long', 'flat'));
      expect(reason).toEqual({ code: 'no_position', message: expect.stringMatching(NAMES_STOP) });
      for (const { message } of warnings) expect(message).toMatch(NAMES_STOP);
      expect(await day.told()).toEqual([]);
    },
  );

  test.each([0, 60_000])('so does an exit on spot, %i ms after', async (gapMs) => {
    const day = await startDay({ hasStream, bot: { instruments: [ETH_SPOT], stopLoss: { percent: 2 } } });
    await handled(day, day.universal('ENTER_LONG', ONE_ETH));
    day.exchange.setPrice(ETH_SPOT, '2400');
    await day.wait(gapMs);
    expect((await handled(day, day.universal('EXIT_LONG', { instrument: ETH_SPOT }))).reason?.message).toMatch(
      NAMES_STOP,
    );
  });
});

test('a stop is not blamed once the bot has traded since', async () => {
  const day = await startDay({ bot: { stopLoss: { percent: 2 } } });
  await day.trade('ENTER_LONG');
  day.exchange.setPrice(BTC, '48900');
  await day.wait(2000);
  await day.trade('ENTER_SHORT');
  await day.trade('EXIT_SHORT');
  const { reason } = await handled(day, day.universal('EXIT_LONG'));
  expect(reason?.message).toBe('nothing to close: the alert exits a long, and there is no position');
});

test('an add that was denied does not hide the stop', async () => {
  const day = await startDay({ bot: { stopLoss: { percent: 2 }, risk: { maxPositionNotional: 600 } } });
  await day.trade('ENTER_LONG');
  expect(await day.trade('ENTER_LONG')).toBe('denied: risk_limit');
  day.exchange.setPrice(BTC, '48900');
  const { reason } = await handled(day, day.universal('EXIT_LONG'));
  expect(reason?.message).toMatch(/its stop-loss had closed the long .*, and the bot's last entry was denied$/);
});

test('a denied entry of the other side is not given as the whole cause', async () => {
  const day = await startDay({ bot: { risk: { maxOrderNotional: 600 } } });
  await day.trade('ENTER_SHORT');
  expect(await day.trade('ENTER_LONG', { amount: '2' })).toBe('partial: risk_limit');
  const { reason } = await handled(day, day.universal('EXIT_SHORT'));
  expect(reason?.message).toMatch(/exits a short, and there is no position; the bot's last entry was denied$/);
});
