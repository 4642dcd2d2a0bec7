import { describe, expect, test } from 'vitest';
import { BTC } from '../support/alerts.js';
import { outcomeOf } from '../support/summaries.js';
import { startForTest } from '../support/test-service.js';
import { type Day, FOREVER, STREAMS, startDay } from './day.js';

const PATIENT = { maxLag: 3600 };
const SHARE = { ...PATIENT, investmentType: 'percentage_balance', amount: '10' };

/** Each keeps entries from trading and lets exits through, until the result is called. */
const HOLD_UPS = [
  {
    cause: 'a leverage that cannot be set',
    begin(day: Day) {
      day.exchange.setLeverage(BTC, '7');
      return day.inject('POST account/set-leverage', { isLost: true, answer: 'rate limit' }, FOREVER);
    },
  },
  {
    cause: 'a balance read that fails',
    begin: (day: Day) => day.inject('GET account/balance', { isLost: true, answer: 'gateway page' }, FOREVER),
  },
  {
    cause: 'a balance read that hangs',
    begin: (day: Day) => day.inject('GET account/balance', { isLost: true }, FOREVER),
  },
];

describe.each(HOLD_UPS)('behind an entry that waits for $cause', ({ begin }) => {
  /** The bot is long 2, and the bridge trusts nothing that it read before the trouble. */
  async function holdUp() {
    const day = await startDay({ hasStream: false, bot: { stopLoss: { percent: 2 } } });
    await day.trade('ENTER_LONG', { amount: '2' });
    const end = begin(day);
    await day.wait(100_000);
    return { day, end };
  }

  test.each([100, 3000, 20_000])('a full close sent %d ms later trades within 5 s, and ends the entry', async (ms) => {
    const { day, end } = await holdUp();
    const add = await day.send('ENTER_LONG', SHARE);
    await day.wait(ms);
    expect(await day.trade('EXIT_LONG', {}, 5000)).toBe('filled');
    expect(await day.outcome(add)).toBe('skipped: superseded');

    end();
    await day.wait(30_000);
    expect(day.fills()).toEqual(['buy 2', 'sell 2']);
    expect(await day.standing()).toEqual([]);
  });

  test('several entries together hold a close up no longer than one', async () => {
    const { day } = await holdUp();
    const adds = [];
    for (let count = 0; count < 6; count++) adds.push(await day.send('ENTER_LONG', SHARE));
    expect(await day.trade('EXIT_LONG', {}, 5000)).toBe('filled');
    expect(await Promise.all(adds.map(day.outcome))).toEqual(Array(6).fill('skipped: superseded'));
  });

  test('a close stamped in the same second ends the entry too', async () => {
    const { day, end } = await holdUp();
    const timestamp = new Date(day.now()).toISOString().replace(/\.\d+/, '');
    const add = await day.send('ENTER_LONG', { ...SHARE, timestamp });
    expect(await day.trade('EXIT_LONG', { timestamp }, 5000)).toBe('filled');
    end();
    await day.wait(30_000);
    expect(await day.outcome(add)).toBe('skipped: superseded');
    expect(day.fills()).toEqual(['buy 2', 'sell 2']);
  });

  test('a close stamped earlier goes first, and the entry carries on, even after a restart', async () => {
    const { day, end } = await holdUp();
    const exit = day.universal('EXIT_LONG');
    await day.wait(1000);
    const entry = await day.send('ENTER_LONG', SHARE);
    const id = await day.accept(exit);
    await day.wait(5000);
    expect(await day.outcome(id)).toBe('filled');

    await day.whileDown(end);
    await day.wait(10_000);
    expect(await day.outcome(entry)).toBe('filled');
    expect(day.fills()).toEqual(['buy 2', 'sell 2', 'buy 1.99']);
  });

  test('a reversal closes within 5 s, and opens when it can', async () => {
    const { day, end } = await holdUp();
    const add = await day.send('ENTER_LONG', SHARE);
    const reversal = await day.send('ENTER_SHORT', SHARE);
    await day.wait(5000);
    expect(day.fills()).toEqual(['buy 2', 'sell 2']);

    end();
    await day.wait(15_000);
    expect([await day.outcome(add), await day.outcome(reversal)]).toEqual(['skipped: superseded', 'filled']);
    expect(await day.held()).toEqual(['short 1.99']);
  });

  test("a strategy's move to flat trades within 5 s, and its next entry is in step", async () => {
    const { day, end } = await holdUp();
    await day.accept(day.strategy('long', 'long', PATIENT));
    await day.accept(day.strategy('long', 'flat', { amount: '0.03' }));
    await day.wait(5000);
    expect(day.fills()).toEqual(['buy 2', 'sell 2']);

    end();
    const next = await day.accept(day.strategy('flat', 'short'));
    await day.wait(15_000);
    expect(await day.execution(next)).toMatchObject({ status: 'filled', warnings: [] });
    expect(await day.held()).toEqual(['short 1']);
  });

  test('an entry that came after the close is left to trade', async () => {
    const { day, end } = await holdUp();
    await day.send('ENTER_LONG', SHARE);
    await day.send('EXIT_LONG');
    const later = await day.send('ENTER_LONG', { ...PATIENT, amount: '3' });
    await day.wait(5000);
    end();
    await day.wait(15_000);
    expect(await day.outcome(later)).toBe('filled');
    expect(day.fills()).toEqual(['buy 2', 'sell 2', 'buy 3']);
  });

  test.each(['flatten', 'close'] as const)(
    '%s trades within 5 s, and only a flatten ends the entry',
    async (control) => {
      const { day, end } = await holdUp();
      await day.send('ENTER_LONG', SHARE);
      await day.wait(200);
      const askedAt = day.now();
      expect(await (control === 'close' ? day.close(BTC) : day.flatten())).toMatchObject({ done: true });
      expect(day.now() - askedAt).toBeLessThanOrEqual(5000);

      end();
      await day.wait(30_000);
      expect(day.fills()).toEqual(control === 'close' ? ['buy 2', 'sell 2', 'buy 1.99'] : ['buy 2', 'sell 2']);
    },
  );
});

describe.each(STREAMS)('$stream', ({ hasStream }) => {
  test('an entry that fails once is not given up for the close behind it', async () => {
    const day = await startDay({ hasStream });
    day.inject('POST trade/order', { isLost: true, answer: 'rate limit' });
    const entry = await day.send('ENTER_LONG');
    expect(await day.trade('EXIT_LONG', {}, 5000)).toBe('filled');
    expect(await day.outcome(entry)).toBe('filled');
  });

  test('a close waits for an entry that is in flight, and closes that too', async () => {
    const day = await startDay({ hasStream });
    await day.trade('ENTER_LONG', { amount: '2' });
    day.inject('POST trade/order', { arriveAfterMs: 3500, answer: 'gateway page' });
    const add = await day.send('ENTER_LONG');
    expect(await day.trade('EXIT_LONG', {}, 15_000)).toBe('filled');
    expect(await day.outcome(add)).toBe('filled');
    expect(day.fills()).toEqual(['buy 2', 'buy 1', 'sell 3']);
  });
});

test('through ccxt, a close passes an entry that OKX keeps refusing', async () => {
  const service = await startForTest();
  await service.trade(service.universal('ENTER_LONG', { amount: '2' }));
  const isBuy = ({ body }: { body: unknown }) => JSON.stringify(body).includes('"side":"buy"');
  service.standIn.inject({ route: 'place', when: isBuy, reply: { sCode: '50023' }, times: FOREVER });
  const add = await service.accept(service.universal('ENTER_LONG', PATIENT));

  expect(await service.outcome(service.universal('EXIT_LONG'))).toBe('filled');
  expect(outcomeOf(await service.settled(add))).toBe('skipped: superseded');
  await service.expectFills(['buy 2', 'sell 2']);
});
